"""A vendor code's terms, and the addresses that POs, notices and invoices name by party id."""

from decimal import Decimal
from urllib.parse import quote

from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models.functions import Upper
from django.urls import reverse

from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.db import KeyField
from sellerhub.subjects import Subject


class CaseCost(models.TextChoices):
    """What the cost of a line that is ordered in cases is for. Amazon's documents disagree."""

    UNIT = "unit", "One unit"
    CASE = "case", "One case"


class TaxType(models.TextChoices):
    """The tax types of Amazon's invoices, in its spelling."""

    VAT = "VAT", "VAT"
    DOMESTIC_VAT = "DomesticVAT", "Domestic VAT"
    MWST = "MwSt.", "MwSt."
    TVA = "TVA", "TVA"
    GST = "GST", "GST"
    PST = "PST", "PST (provincial sales tax)"
    SALES = "ST", "ST (sales tax)"
    CONSUMPTION = "Consumption", "Consumption tax"
    AGREED = "MutuallyDefined", "Another tax, agreed with Amazon"


def tax_rate_field(help_text: str = "") -> "models.DecimalField[Decimal | None, Decimal | None]":
    return models.DecimalField(
        "tax rate, in percent",
        max_digits=6,
        decimal_places=3,
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(100)],
        help_text=help_text,
    )


@scope.by("account")
class VendorCode(models.Model):
    """The terms of one of an account's vendor codes. Whatever is empty has not been set."""

    account = models.ForeignKey(Account, models.CASCADE)
    code = KeyField(help_text="In capitals.")
    gs1_prefix = models.CharField(
        "GS1 company prefix",
        max_length=12,
        blank=True,
        validators=[
            RegexValidator(
                r"\A[0-9]{4,12}\Z", "A GS1 company prefix has 4 to 12 digits, and nothing else."
            )
        ],
        help_text="From your GS1 licence, with any zeros in front. SSCCs are made from it.",
    )
    ship_from = KeyField("ship-from", blank=True, help_text="The party id of your warehouse.")
    remit_to = KeyField("remit-to", blank=True, help_text="The party id that Amazon pays.")
    bill_to = KeyField("bill-to", blank=True, help_text="Amazon's party id, such as AMAZONUS.")
    net_days = models.PositiveSmallIntegerField(
        "payment days",
        null=True,
        blank=True,
        validators=[MaxValueValidator(365)],
        help_text="An invoice is due this many days after its date.",
    )
    discount_percent = models.DecimalField(
        "early-payment discount, in percent",
        max_digits=5,
        decimal_places=3,
        null=True,
        blank=True,
        validators=[MinValueValidator(0)],
    )
    discount_days = models.PositiveSmallIntegerField(
        null=True,
        blank=True,
        validators=[MaxValueValidator(365)],
        help_text="The discount applies if Amazon pays within this many days.",
    )
    tax_type = models.CharField(max_length=16, blank=True, choices=TaxType)
    tax_rate = tax_rate_field()
    case_cost = models.CharField(
        "the cost of a line in cases is for", max_length=8, blank=True, choices=CaseCost
    )
    invoice_prefix = models.CharField(
        max_length=20, blank=True, help_text="Invoice numbers start with it."
    )

    class Meta:
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(fields=["account", "code"], name="one_row_per_vendor_code")
        ]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        """Its page, which exists before any term is set."""
        return f"{reverse('vendor-code', args=[self.account_id])}?code={quote(self.code)}"

    @property
    def subject(self) -> Subject:
        return Subject(self.account_id, "vendor_code", self.code)

    @property
    def parties(self) -> list[str]:
        """The party ids that its terms name, each once."""
        return list(dict.fromkeys(filter(None, (self.ship_from, self.remit_to, self.bill_to))))


# The fields of an Address that say where the party is.
POSTAL_FIELDS = ("name", "line1", "line2", "city", "region", "postal_code", "country")


@scope.by("account")
class Address(models.Model):
    """The address of a party: one of the vendor's warehouses or offices, or one of Amazon's."""

    account = models.ForeignKey(Account, models.CASCADE)
    party_id = KeyField(help_text="As POs and Vendor Central give it, such as PHX6.")
    name = models.CharField(max_length=200)
    line1 = models.CharField("address 1", max_length=200)
    line2 = models.CharField("address 2", max_length=200, blank=True)
    city = models.CharField(max_length=100, blank=True)
    region = models.CharField(max_length=100, blank=True, help_text="The state or province.")
    postal_code = models.CharField(max_length=20, blank=True)
    country = models.CharField(max_length=2, help_text="Its two-letter code.")
    tax_number = models.CharField(max_length=40, blank=True, help_text="The VAT or GST number.")

    class Meta:
        ordering = ["party_id"]
        verbose_name_plural = "addresses"
        constraints = [
            models.UniqueConstraint("account", Upper("party_id"), name="one_address_per_party")
        ]

    def __str__(self) -> str:
        return self.party_id

    def get_absolute_url(self) -> str:
        """Its form, which exists before the address is stored."""
        return f"{reverse('address', args=[self.account_id])}?party={quote(self.party_id)}"

    @property
    def subject(self) -> Subject:
        return Subject(self.account_id, "address", self.party_id.upper())

    @property
    def lines(self) -> list[str]:
        """The address as it is printed, without the tax number."""
        place = " ".join(filter(None, (self.city, self.region, self.postal_code)))
        last = ", ".join(filter(None, (place, self.country)))
        return [line for line in (self.name, self.line1, self.line2, last) if line]
