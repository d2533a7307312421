from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("staff", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="user",
            name="session_version",
            field=models.PositiveIntegerField(
                default=0,
                editable=False,
                help_text="Rises when the user is switched off or on, which ends their sessions.",
            ),
        ),
    ]
