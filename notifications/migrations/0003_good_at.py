from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("notifications", "0002_policy_memory")]

    operations = [
        migrations.AddField(
            model_name="condition",
            name="good_at",
            field=models.DateTimeField(
                blank=True,
                null=True,
                help_text="When all was last well. Kept for alerts about a loss.",
            ),
        ),
    ]
