from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("kibo", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="tenant",
            name="catalog_id",
            field=models.CharField(blank=True, max_length=10),
        ),
        migrations.AddField(
            model_name="tenant",
            name="master_catalog_id",
            field=models.CharField(blank=True, max_length=10),
        ),
        migrations.AddField(
            model_name="tenant",
            name="site_id",
            field=models.CharField(blank=True, max_length=10),
        ),
    ]
