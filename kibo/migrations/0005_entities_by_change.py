from django.db import migrations, models

import sellerhub.indexes


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_access_problem"),
        ("kibo", "0004_updated_at"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="entity",
            index=models.Index(fields=["changed_at"], name="entity_by_change"),
        ),
        migrations.AddIndex(
            model_name="entity",
            index=sellerhub.indexes.DescendingIndex(
                fields=["changed_at"], name="entity_by_change_down"
            ),
        ),
    ]
