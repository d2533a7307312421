from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_access_problem"),
        ("vendor_orders", "0013_lines_over_received"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="purchaseorder",
            index=models.Index(fields=["updated_at"], name="pos_by_change"),
        ),
    ]
