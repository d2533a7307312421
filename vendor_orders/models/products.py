"""Products, the ASINs and barcodes that map to them, and their agreed prices."""

from django.core.validators import MinValueValidator
from django.db import models
from django.db.models.functions import Upper
from django.urls import reverse

from sellerhub import scope
from sellerhub.db import ExactDecimalField, KeyField
from sellerhub.imports.hiding import hideable
from sellerhub.indexes import Folded
from sellerhub.subjects import Subject
from vendor_orders.models.counts import Source
from vendor_orders.models.orders import PurchaseOrder
from vendor_orders.models.packing import Packing
from vendor_orders.models.pools import Pool, shared_with_others
from vendor_orders.models.terms import VendorCode, tax_rate_field


@hideable
@scope.by("pool")
class Product(Packing):
    """One SKU in one pool, with its stock level. Quantities are single units of the SKU."""

    pool = models.ForeignKey(Pool, models.CASCADE)
    sku = KeyField("SKU")
    title = models.TextField(blank=True)
    case_size = models.PositiveIntegerField(
        null=True, blank=True, help_text="For stock files that count in cases."
    )
    buffer = models.PositiveIntegerField(default=0, help_text="Units that are never promised.")
    restock_on = models.DateField(
        "restock date",
        null=True,
        blank=True,
        help_text="A shortfall is backordered to this date, where Amazon allows it.",
    )
    restock_in_file = models.DateField(
        null=True, blank=True, help_text="The last restock date that was taken from a stock file."
    )
    discontinued = models.BooleanField(
        default=False, help_text="What is left is offered. The rest is rejected as discontinued."
    )
    tax_rate = tax_rate_field(help_text="Only where it differs from the vendor code's.")

    counted = models.BigIntegerField(
        null=True, blank=True, help_text="Below 0 if more is promised than there is."
    )
    counted_at = models.DateTimeField(null=True, blank=True)
    nets_out = models.BooleanField(
        default=False, help_text="What was promised by then is already taken off the stock level."
    )
    is_partial = models.BooleanField(default=False, help_text="Some warehouse gave no figure.")
    source = models.ForeignKey(Source, models.SET_NULL, null=True, blank=True)
    updated_at = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["pool", "sku"], name="one_row_per_product")]
        indexes = [models.Index(Folded("sku"), name="product_by_sku")]

    def __str__(self) -> str:
        return self.sku

    def get_absolute_url(self) -> str:
        return reverse("product", args=[self.pk])

    @property
    def subject(self) -> Subject:
        return Subject(None, "product", str(self.pk))

    @property
    def is_restock_set_by_hand(self) -> bool:
        """Whether a person gave the restock date, on the product's page or in a mappings file."""
        return self.restock_on not in (None, self.restock_in_file)

    @property
    def available(self) -> int | None:
        return None if self.counted is None else max(self.counted, 0)


@hideable
@scope.by("pool")
class Alias(models.Model):
    """An ASIN or a barcode that is mapped to a product."""

    pool = models.ForeignKey(Pool, models.CASCADE)
    code = KeyField(help_text="In capitals. A barcode is padded with zeros to 14 digits.")
    product = models.ForeignKey(
        Product,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="aliases",
        help_text="Without one, the code is not ours, and its lines are rejected.",
    )
    pack = models.PositiveIntegerField(
        default=1,
        validators=[MinValueValidator(1)],
        help_text="Units of the SKU in each item that Amazon orders.",
    )
    is_remembered = models.BooleanField(
        default=True, help_text="A person set it, so no stock file changes it."
    )

    class Meta:
        ordering = ["code"]
        verbose_name_plural = "aliases"
        constraints = [
            models.UniqueConstraint(fields=["pool", "code"], name="one_alias_per_code"),
            models.CheckConstraint(condition=models.Q(pack__gte=1), name="pack_holds_something"),
        ]

    def __str__(self) -> str:
        return self.code


def _is_own_price(ids: scope.Ids) -> models.Q:
    """In a pool that is shared with other accounts, match only what applies to these accounts."""
    ordered = PurchaseOrder.objects.values_list(Upper("vendor_code"))
    return models.Q(product__pool__in=Pool.objects.all()) & (
        models.Q(vendor_code="")
        | ~models.Q(product__pool__in=shared_with_others(ids))
        | models.Q(vendor_code__in=VendorCode.objects.filter(account__in=ids).values("code"))
        | models.Q(vendor_code__in=ordered)
    )


@hideable
@scope.where(_is_own_price)
class AgreedPrice(models.Model):
    product = models.ForeignKey(Product, models.CASCADE, related_name="prices")
    vendor_code = KeyField(blank=True, help_text="Left empty, it applies to every other code.")
    amount = ExactDecimalField(help_text="For one unit of the SKU, in the vendor code's currency.")

    class Meta:
        ordering = ["vendor_code"]
        constraints = [
            models.UniqueConstraint(fields=["product", "vendor_code"], name="one_agreed_price")
        ]

    def __str__(self) -> str:
        return f"{self.amount} for {self.vendor_code or 'any vendor code'}"
