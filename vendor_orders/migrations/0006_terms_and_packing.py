from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
from django.db import migrations, models

import sellerhub.db


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_access_problem"),
        ("vendor_orders", "0005_departures"),
    ]

    operations = [
        migrations.AddField(
            model_name="product",
            name="carton_height",
            field=models.DecimalField(
                blank=True,
                decimal_places=3,
                max_digits=8,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
            ),
        ),
        migrations.AddField(
            model_name="product",
            name="carton_length",
            field=models.DecimalField(
                blank=True,
                decimal_places=3,
                max_digits=8,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
            ),
        ),
        migrations.AddField(
            model_name="product",
            name="carton_weight",
            field=models.DecimalField(
                blank=True,
                decimal_places=3,
                help_text="Of a full carton.",
                max_digits=8,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
            ),
        ),
        migrations.AddField(
            model_name="product",
            name="carton_width",
            field=models.DecimalField(
                blank=True,
                decimal_places=3,
                max_digits=8,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
            ),
        ),
        migrations.AddField(
            model_name="product",
            name="needs_lot",
            field=models.BooleanField(
                default=False,
                help_text="Each carton must state both.",
                verbose_name="needs lot and expiry",
            ),
        ),
        migrations.AddField(
            model_name="product",
            name="size_unit",
            field=models.CharField(blank=True, choices=[("in", "in"), ("cm", "cm")], max_length=2),
        ),
        migrations.AddField(
            model_name="product",
            name="tax_rate",
            field=models.DecimalField(
                blank=True,
                decimal_places=3,
                help_text="Only where it differs from the vendor code's.",
                max_digits=6,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(100),
                ],
                verbose_name="tax rate, in percent",
            ),
        ),
        migrations.AddField(
            model_name="product",
            name="units_per_carton",
            field=models.PositiveIntegerField(
                blank=True,
                help_text="Single units of the SKU in a full carton. Left empty, it is the case size.",
                null=True,
                validators=[django.core.validators.MinValueValidator(1)],
            ),
        ),
        migrations.AddField(
            model_name="product",
            name="weight_unit",
            field=models.CharField(blank=True, choices=[("lb", "lb"), ("kg", "kg")], max_length=2),
        ),
        migrations.CreateModel(
            name="Address",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "party_id",
                    sellerhub.db.KeyField(
                        help_text="As POs and Vendor Central give it, such as PHX6.", max_length=128
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("line1", models.CharField(max_length=200, verbose_name="address 1")),
                ("line2", models.CharField(blank=True, max_length=200, verbose_name="address 2")),
                ("city", models.CharField(blank=True, max_length=100)),
                (
                    "region",
                    models.CharField(
                        blank=True, help_text="The state or province.", max_length=100
                    ),
                ),
                ("postal_code", models.CharField(blank=True, max_length=20)),
                ("country", models.CharField(help_text="Its two-letter code.", max_length=2)),
                (
                    "tax_number",
                    models.CharField(blank=True, help_text="The VAT or GST number.", max_length=40),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="accounts.account"
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "addresses",
                "ordering": ["party_id"],
                "constraints": [
                    models.UniqueConstraint(
                        models.F("account"),
                        django.db.models.functions.text.Upper("party_id"),
                        name="one_address_per_party",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="VendorCode",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", sellerhub.db.KeyField(help_text="In capitals.", max_length=128)),
                (
                    "gs1_prefix",
                    models.CharField(
                        blank=True,
                        help_text="From your GS1 licence, with any zeros in front. SSCCs are made from it.",
                        max_length=12,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[0-9]{4,12}\\Z",
                                "A GS1 company prefix has 4 to 12 digits, and nothing else.",
                            )
                        ],
                        verbose_name="GS1 company prefix",
                    ),
                ),
                (
                    "ship_from",
                    sellerhub.db.KeyField(
                        blank=True,
                        help_text="The party id of your warehouse.",
                        max_length=128,
                        verbose_name="ship-from",
                    ),
                ),
                (
                    "remit_to",
                    sellerhub.db.KeyField(
                        blank=True,
                        help_text="The party id that Amazon pays.",
                        max_length=128,
                        verbose_name="remit-to",
                    ),
                ),
                (
                    "bill_to",
                    sellerhub.db.KeyField(
                        blank=True,
                        help_text="Amazon's party id, such as AMAZONUS.",
                        max_length=128,
                        verbose_name="bill-to",
                    ),
                ),
                (
                    "net_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="An invoice is due this many days after its date.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(365)],
                        verbose_name="payment days",
                    ),
                ),
                (
                    "tax_type",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("VAT", "VAT"),
                            ("DomesticVAT", "Domestic VAT"),
                            ("MwSt.", "MwSt."),
                            ("TVA", "TVA"),
                            ("GST", "GST"),
                            ("PST", "PST (provincial sales tax)"),
                            ("ST", "ST (sales tax)"),
                            ("Consumption", "Consumption tax"),
                            ("MutuallyDefined", "Another tax, agreed with Amazon"),
                        ],
                        max_length=16,
                    ),
                ),
                (
                    "tax_rate",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=6,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="tax rate, in percent",
                    ),
                ),
                (
                    "case_cost",
                    models.CharField(
                        blank=True,
                        choices=[("unit", "One unit"), ("case", "One case")],
                        max_length=8,
                        verbose_name="the cost of a line in cases is for",
                    ),
                ),
                (
                    "invoice_prefix",
                    models.CharField(
                        blank=True, help_text="Invoice numbers start with it.", max_length=20
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="accounts.account"
                    ),
                ),
            ],
            options={
                "ordering": ["code"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("account", "code"), name="one_row_per_vendor_code"
                    )
                ],
            },
        ),
    ]
