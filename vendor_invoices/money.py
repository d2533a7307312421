"""Amounts of money: Decimals in Python, and whole ten-thousandths in the database."""

from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal
from typing import TYPE_CHECKING, Any

from django import forms
from django.db import models

from sellerhub.ui.words import places as places

PLACES = 4
LARGEST = Decimal(10) ** 11  # thousands of such amounts still add up within 64 bits

if TYPE_CHECKING:
    _Field = models.Field[Any, Any]
else:
    _Field = models.Field


class MoneyField(_Field):
    """An amount that SQL can sum, sort and compare exactly. Keep its currency beside it.

    `Sum`, `Min` and `Max` give Decimals. Other expressions need `output_field=MoneyField()`.
    """

    def get_internal_type(self) -> str:
        return "BigIntegerField"

    def get_prep_value(self, value: Decimal | int | str | None) -> int | None:
        if value is None:
            return None
        return int(Decimal(value).scaleb(PLACES).to_integral_value(ROUND_HALF_UP))

    def from_db_value(self, value: int | None, *_: object) -> Decimal | None:
        return None if value is None else Decimal(value).scaleb(-PLACES)

    def to_python(self, value: Decimal | int | str | None) -> Decimal | None:
        return None if value is None else Decimal(value)

    def formfield(self, *_: Any, **options: Any) -> Any:
        return super().formfield(form_class=forms.DecimalField, decimal_places=PLACES, **options)


def to_places(amount: Decimal, decimals: int = PLACES) -> Decimal:
    return amount.quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP)


def rounded(amount: Decimal, currency: str) -> Decimal:
    """Round half up to the currency's smallest coin."""
    return to_places(amount, places(currency))


def tidy(amount: Decimal, currency: str) -> Decimal:
    """The same amount with the currency's usual decimals, or more if it needs them."""
    short = rounded(amount, currency)
    return short if short == amount else amount.normalize()


def in_words(amount: Decimal, currency: str) -> str:
    return f"{tidy(amount, currency):,f} {currency}".strip()


def sums_in_words(amounts: Iterable[tuple[Decimal, str]]) -> str:
    """The sum in each currency, such as "12.00 EUR and 1,300.50 USD". Empty without amounts."""
    sums: dict[str, Decimal] = {}
    for amount, currency in amounts:
        sums[currency] = sums.get(currency, Decimal()) + amount
    return " and ".join(in_words(sums[currency], currency) for currency in sorted(sums))
