from django.db import migrations, models

import sellerhub.db
import sellerhub.indexes


class Migration(migrations.Migration):
    dependencies = [
        ("vendor_orders", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="answer",
            name="workbook",
            field=models.CharField(
                blank=True,
                help_text="The id of the exported workbook that it was imported from, if any.",
                max_length=16,
            ),
        ),
        migrations.AddField(
            model_name="line",
            name="accepted_cost",
            field=sellerhub.db.ExactDecimalField(
                blank=True,
                help_text="A cost that a person accepted despite the agreed price.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="line",
            name="record_fully_accepted",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="product",
            name="restock_in_file",
            field=models.DateField(
                blank=True,
                help_text="The last restock date that was taken from a stock file.",
                null=True,
            ),
        ),
        migrations.AddIndex(
            model_name="product",
            index=models.Index(sellerhub.indexes.Folded("sku"), name="product_by_sku"),
        ),
    ]
