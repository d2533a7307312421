from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("vendor_invoices", "0003_deductions"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="deduction",
            index=models.Index(
                condition=models.Q(
                    ("state", "open"), models.Q(("dispute_state", "written_off"), _negated=True)
                ),
                fields=["state"],
                name="deductions_at_risk",
            ),
        ),
    ]
