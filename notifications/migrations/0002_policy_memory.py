from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("notifications", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="queue",
            name="policy_was_read_back",
            field=models.BooleanField(default=False, editable=False),
        ),
        migrations.AddField(
            model_name="queue",
            name="policy_written_at",
            field=models.DateTimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="queue",
            name="written_policy",
            field=models.TextField(blank=True, editable=False),
        ),
        migrations.AlterField(
            model_name="subscription",
            name="state",
            field=models.CharField(
                choices=[
                    ("active", "Active"),
                    ("wanted", "Being changed"),
                    ("lost", "Gone from Amazon"),
                    ("ended", "Ended"),
                    ("dropped", "Change withdrawn"),
                ],
                default="active",
                max_length=8,
            ),
        ),
    ]
