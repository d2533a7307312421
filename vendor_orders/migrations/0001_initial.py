from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import sellerhub.db
import sellerhub.indexes


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("outbox", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Pool",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, unique=True)),
                (
                    "rule",
                    models.CharField(
                        choices=[
                            ("earliest", "Earliest window first"),
                            ("fair", "Fair share"),
                            ("value", "Highest value first"),
                        ],
                        default="earliest",
                        max_length=16,
                        verbose_name="when stock is short",
                    ),
                ),
                (
                    "minimum_value",
                    models.PositiveIntegerField(
                        default=0,
                        help_text="In the PO's currency. A ship-to that would get less is proposed for rejection, and its units go to others. 0 turns this off.",
                        verbose_name="minimum value per ship-to",
                    ),
                ),
                (
                    "price_tolerance",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("1"),
                        help_text="A line whose cost is further than this from the agreed price waits for you.",
                        max_digits=5,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="price tolerance, in percent",
                    ),
                ),
                (
                    "fresh_hours",
                    models.PositiveSmallIntegerField(
                        default=24,
                        help_text="An older count is flagged before sending, and is never sent on unattended.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(720),
                        ],
                        verbose_name="hours for which a count is fresh",
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Membership",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "account",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, to="accounts.account"
                    ),
                ),
                (
                    "pool",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="vendor_orders.pool"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="PurchaseOrder",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", sellerhub.db.KeyField(max_length=128)),
                (
                    "state",
                    sellerhub.db.KeyField(
                        blank=True, max_length=128, verbose_name="Amazon's state"
                    ),
                ),
                (
                    "record_closed",
                    models.BooleanField(default=False, help_text="Its status reads CLOSED."),
                ),
                (
                    "revision",
                    models.PositiveIntegerField(
                        default=0, help_text="0 until its details are known."
                    ),
                ),
                ("answer_due_at", models.DateTimeField(blank=True, null=True)),
                ("line_count", models.PositiveIntegerField(blank=True, null=True)),
                ("ordered_eaches", models.BigIntegerField(blank=True, null=True)),
                ("ordered_at", models.DateTimeField(blank=True, null=True)),
                ("changed_at", models.DateTimeField(blank=True, null=True)),
                ("state_changed_at", models.DateTimeField(blank=True, null=True)),
                ("order_type", sellerhub.db.KeyField(blank=True, max_length=128)),
                ("deal_code", models.TextField(blank=True)),
                ("payment_method", models.TextField(blank=True)),
                ("vendor_code", sellerhub.db.KeyField(blank=True, max_length=128)),
                ("ship_to", sellerhub.db.KeyField(blank=True, db_index=True, max_length=128)),
                ("window_kind", models.CharField(blank=True, max_length=16)),
                ("window_start", models.DateTimeField(blank=True, null=True)),
                ("window_end", models.DateTimeField(blank=True, null=True)),
                ("parties", models.JSONField(blank=True, default=dict)),
                ("import_details", models.JSONField(blank=True, default=dict)),
                ("raw", sellerhub.db.CompressedField(help_text="As last read.", null=True)),
                (
                    "read_at",
                    models.DateTimeField(
                        blank=True, help_text="From Amazon, not a file.", null=True
                    ),
                ),
                ("record_read_at", models.DateTimeField(blank=True, null=True)),
                (
                    "updated_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now,
                        help_text="When SellerHub last stored anything new about it.",
                    ),
                ),
                ("may_need_answer", models.BooleanField(default=True)),
                (
                    "leaves_by",
                    models.DateTimeField(
                        blank=True,
                        db_index=True,
                        help_text="The latest of its window and its answers.",
                        null=True,
                    ),
                ),
                (
                    "answered_eaches",
                    models.BigIntegerField(
                        blank=True,
                        help_text="Ordered on the lines that Amazon has an answer to.",
                        null=True,
                    ),
                ),
                ("confirmed_eaches", models.BigIntegerField(blank=True, null=True)),
                ("received_eaches", models.BigIntegerField(blank=True, null=True)),
                (
                    "was_on_time",
                    models.BooleanField(blank=True, help_text="Its first answer.", null=True),
                ),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="accounts.account",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Line",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "key",
                    sellerhub.db.KeyField(
                        help_text="Its number without leading zeros.", max_length=128
                    ),
                ),
                ("position", models.PositiveIntegerField()),
                (
                    "revision",
                    models.PositiveIntegerField(
                        help_text="The PO's revision that last changed it."
                    ),
                ),
                (
                    "sequence",
                    models.TextField(blank=True, help_text="Its number as Amazon wrote it."),
                ),
                ("asin", sellerhub.db.KeyField(blank=True, max_length=128, verbose_name="ASIN")),
                (
                    "vendor_product_id",
                    sellerhub.db.KeyField(blank=True, db_index=True, max_length=128),
                ),
                ("amount", models.IntegerField(blank=True, null=True)),
                ("unit", sellerhub.db.KeyField(blank=True, max_length=128)),
                ("unit_size", models.IntegerField(blank=True, null=True)),
                ("backorder_allowed", models.BooleanField(default=False)),
                ("cost", sellerhub.db.ExactDecimalField(blank=True, null=True)),
                ("currency", sellerhub.db.KeyField(blank=True, max_length=128)),
                (
                    "weight_unit",
                    sellerhub.db.KeyField(
                        blank=True, help_text="Set if the cost is per weight.", max_length=128
                    ),
                ),
                ("list_price", sellerhub.db.ExactDecimalField(blank=True, null=True)),
                ("list_currency", sellerhub.db.KeyField(blank=True, max_length=128)),
                (
                    "reordered_at",
                    models.DateTimeField(
                        blank=True, help_text="When Amazon last changed the quantity.", null=True
                    ),
                ),
                (
                    "eaches_before",
                    models.BigIntegerField(blank=True, help_text="Until then.", null=True),
                ),
                (
                    "outside_revision",
                    models.PositiveIntegerField(
                        default=0,
                        help_text="The PO's revision at its last answer from outside SellerHub.",
                    ),
                ),
                (
                    "outside_eaches",
                    models.BigIntegerField(blank=True, help_text="What that accepted.", null=True),
                ),
                ("outside_at", models.DateTimeField(blank=True, null=True)),
                (
                    "first_answered_at",
                    models.DateTimeField(blank=True, help_text="By Amazon's record.", null=True),
                ),
                ("record_answered", models.BooleanField(default=False)),
                ("record_accepted", models.IntegerField(blank=True, null=True)),
                ("record_rejected", models.IntegerField(blank=True, null=True)),
                ("record_entries", models.PositiveIntegerField(default=0)),
                ("record_newest_at", models.DateTimeField(blank=True, null=True)),
                ("record_first_accepted", models.IntegerField(blank=True, null=True)),
                ("received_eaches", models.BigIntegerField(blank=True, null=True)),
                ("last_received_at", models.DateTimeField(blank=True, null=True)),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="lines",
                        to="vendor_orders.purchaseorder",
                    ),
                ),
            ],
            options={
                "ordering": ["position"],
            },
        ),
        migrations.CreateModel(
            name="Revision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                ("title", models.TextField()),
                (
                    "changes",
                    models.JSONField(
                        default=list, help_text="Each has line, what, before and after."
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="revisions",
                        to="vendor_orders.purchaseorder",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="Source",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name of this source")),
                (
                    "headings",
                    models.JSONField(
                        blank=True, default=list, help_text="Its files are known by them."
                    ),
                ),
                ("sheet", models.TextField(blank=True)),
                (
                    "columns",
                    models.JSONField(
                        blank=True, default=dict, help_text="Those that a person chose."
                    ),
                ),
                (
                    "warehouses",
                    models.JSONField(blank=True, default=list, help_text="With none, all count."),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        choices=[("eaches", "Single units"), ("cases", "Cases")],
                        max_length=8,
                        verbose_name="quantities are in",
                    ),
                ),
                (
                    "nets_out",
                    models.BooleanField(
                        default=False,
                        verbose_name="Amazon's accepted orders are already taken off this figure",
                    ),
                ),
                (
                    "absent",
                    models.CharField(
                        choices=[
                            ("unknown", "Its stock is unknown"),
                            ("zero", "It has none"),
                            ("keep", "Its last count stands"),
                        ],
                        default="unknown",
                        max_length=8,
                        verbose_name="if a SKU is no longer in the file",
                    ),
                ),
                (
                    "decimal_mark",
                    models.CharField(
                        blank=True,
                        choices=[(".", "Point: 1,250.5"), (",", "Comma: 1.250,5")],
                        max_length=1,
                    ),
                ),
                (
                    "date_order",
                    models.CharField(
                        blank=True,
                        choices=[("day-first", "Day first"), ("month-first", "Month first")],
                        max_length=16,
                    ),
                ),
                ("used_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "pool",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="vendor_orders.pool"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Product",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sku", sellerhub.db.KeyField(max_length=128, verbose_name="SKU")),
                ("title", models.TextField(blank=True)),
                (
                    "case_size",
                    models.PositiveIntegerField(
                        blank=True, help_text="For stock files that count in cases.", null=True
                    ),
                ),
                (
                    "buffer",
                    models.PositiveIntegerField(
                        default=0, help_text="Units that are never promised."
                    ),
                ),
                (
                    "restock_on",
                    models.DateField(
                        blank=True,
                        help_text="A shortfall is backordered to this date, where Amazon allows it.",
                        null=True,
                        verbose_name="restock date",
                    ),
                ),
                (
                    "discontinued",
                    models.BooleanField(
                        default=False,
                        help_text="What is left is offered. The rest is rejected as discontinued.",
                    ),
                ),
                (
                    "counted",
                    models.BigIntegerField(
                        blank=True,
                        help_text="Below 0 if more is promised than there is.",
                        null=True,
                    ),
                ),
                ("counted_at", models.DateTimeField(blank=True, null=True)),
                (
                    "nets_out",
                    models.BooleanField(
                        default=False,
                        help_text="What was promised by then is already taken off the count.",
                    ),
                ),
                (
                    "is_partial",
                    models.BooleanField(default=False, help_text="Some warehouse gave no figure."),
                ),
                (
                    "pool",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="vendor_orders.pool"
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to="vendor_orders.source",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Count",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.TextField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("preview", "Not imported"),
                            ("applied", "Imported"),
                            ("undone", "Undone"),
                        ],
                        default="preview",
                        max_length=8,
                    ),
                ),
                (
                    "data",
                    sellerhub.db.CompressedField(
                        help_text="The file, until it is imported.", null=True
                    ),
                ),
                ("digest", models.CharField(blank=True, max_length=64)),
                ("summary", models.TextField(blank=True)),
                (
                    "before",
                    models.JSONField(
                        blank=True, default=dict, help_text="What undoing it restores."
                    ),
                ),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("counted_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "pool",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="vendor_orders.pool"
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to="vendor_orders.source",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Answer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("accepted", models.PositiveIntegerField(default=0)),
                ("accepted_on", models.DateField(blank=True, null=True)),
                ("backordered", models.PositiveIntegerField(default=0)),
                ("backordered_on", models.DateField(blank=True, null=True)),
                ("rejected", models.PositiveIntegerField(default=0)),
                (
                    "reason",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("TemporarilyUnavailable", "Out of stock for now"),
                            ("InvalidProductIdentifier", "Not our product"),
                            ("ObsoleteProduct", "Discontinued"),
                        ],
                        max_length=32,
                    ),
                ),
                ("cost", sellerhub.db.ExactDecimalField(blank=True, null=True)),
                (
                    "eaches_per_unit",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="As it was then: Amazon may change the case size.",
                        null=True,
                    ),
                ),
                (
                    "is_pinned",
                    models.BooleanField(
                        default=False,
                        help_text="A person chose it. It holds again if its submission is refused or withdrawn.",
                    ),
                ),
                (
                    "revision",
                    models.PositiveIntegerField(
                        default=0, help_text="The line's, as it was decided on."
                    ),
                ),
                ("saved_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "saved_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "submission",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        to="outbox.submission",
                    ),
                ),
                (
                    "line",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="answers",
                        to="vendor_orders.line",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(
                        condition=models.Q(("is_pinned", True)),
                        fields=["line"],
                        name="pinned_answers",
                    )
                ],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("submission", "line"), name="one_answer_per_line"
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("submission", None)),
                        fields=("line",),
                        name="one_draft_per_line",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="OddOrder",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(max_length=64)),
                ("number", sellerhub.db.KeyField(blank=True, max_length=128)),
                ("raw", models.TextField()),
                ("problem", models.TextField()),
                ("seen_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("dismissed", models.BooleanField(default=False)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="accounts.account"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("account", "digest"), name="one_row_per_odd_order"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Alias",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    sellerhub.db.KeyField(
                        help_text="In capitals. A barcode is padded with zeros to 14 digits.",
                        max_length=128,
                    ),
                ),
                (
                    "pack",
                    models.PositiveIntegerField(
                        default=1,
                        help_text="Units of the SKU in each item that Amazon orders.",
                        validators=[django.core.validators.MinValueValidator(1)],
                    ),
                ),
                (
                    "is_remembered",
                    models.BooleanField(
                        default=True, help_text="A person set it, so no stock file changes it."
                    ),
                ),
                (
                    "pool",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="vendor_orders.pool"
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        blank=True,
                        help_text="Without one, the code is not ours, and its lines are rejected.",
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="aliases",
                        to="vendor_orders.product",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "aliases",
                "ordering": ["code"],
                "constraints": [
                    models.UniqueConstraint(fields=("pool", "code"), name="one_alias_per_code"),
                    models.CheckConstraint(
                        condition=models.Q(("pack__gte", 1)), name="pack_holds_something"
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="AgreedPrice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "vendor_code",
                    sellerhub.db.KeyField(
                        blank=True,
                        help_text="Left empty, it holds for every other code.",
                        max_length=128,
                    ),
                ),
                (
                    "amount",
                    sellerhub.db.ExactDecimalField(
                        help_text="For one unit of the SKU, in the vendor code's currency."
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="prices",
                        to="vendor_orders.product",
                    ),
                ),
            ],
            options={
                "ordering": ["vendor_code"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("product", "vendor_code"), name="one_agreed_price"
                    )
                ],
            },
        ),
        migrations.AddIndex(
            model_name="purchaseorder",
            index=models.Index(
                condition=models.Q(("may_need_answer", True)),
                fields=["answer_due_at"],
                name="pos_that_may_need_an_answer",
            ),
        ),
        migrations.AddIndex(
            model_name="purchaseorder",
            index=models.Index(fields=["ordered_at"], name="pos_by_ordered_at"),
        ),
        migrations.AddIndex(
            model_name="purchaseorder",
            index=sellerhub.indexes.DescendingIndex(
                fields=["ordered_at"], name="pos_by_ordered_at_desc"
            ),
        ),
        migrations.AddIndex(
            model_name="purchaseorder",
            index=models.Index(fields=["answer_due_at"], name="pos_by_answer_due_at"),
        ),
        migrations.AddIndex(
            model_name="purchaseorder",
            index=sellerhub.indexes.DescendingIndex(
                fields=["answer_due_at"], name="pos_by_answer_due_at_desc"
            ),
        ),
        migrations.AddIndex(
            model_name="purchaseorder",
            index=models.Index(fields=["window_start"], name="pos_by_window_start"),
        ),
        migrations.AddIndex(
            model_name="purchaseorder",
            index=sellerhub.indexes.DescendingIndex(
                fields=["window_start"], name="pos_by_window_start_desc"
            ),
        ),
        migrations.AddIndex(
            model_name="purchaseorder",
            index=models.Index(fields=["ordered_eaches"], name="pos_by_ordered_eaches"),
        ),
        migrations.AddIndex(
            model_name="purchaseorder",
            index=sellerhub.indexes.DescendingIndex(
                fields=["ordered_eaches"], name="pos_by_ordered_eaches_desc"
            ),
        ),
        migrations.AddConstraint(
            model_name="purchaseorder",
            constraint=models.UniqueConstraint(
                fields=("number", "account"), name="one_row_per_purchase_order"
            ),
        ),
        migrations.AddIndex(
            model_name="line",
            index=models.Index(fields=["asin", "vendor_product_id"], name="lines_by_product"),
        ),
        migrations.AddIndex(
            model_name="line",
            index=models.Index(
                condition=models.Q(("record_accepted__lt", models.F("amount"))),
                fields=["order"],
                name="lines_cut_short",
            ),
        ),
        migrations.AddConstraint(
            model_name="line",
            constraint=models.UniqueConstraint(fields=("order", "key"), name="one_row_per_line"),
        ),
        migrations.AddConstraint(
            model_name="revision",
            constraint=models.UniqueConstraint(
                fields=("order", "number"), name="one_row_per_revision"
            ),
        ),
        migrations.AddConstraint(
            model_name="source",
            constraint=models.UniqueConstraint(fields=("pool", "name"), name="one_row_per_source"),
        ),
        migrations.AddConstraint(
            model_name="product",
            constraint=models.UniqueConstraint(fields=("pool", "sku"), name="one_row_per_product"),
        ),
    ]
