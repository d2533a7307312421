"""Building blocks for summaries. A field that the payload lacks is left out of the sentence."""

from collections.abc import Iterable
from decimal import Decimal

from notifications.catalogue.kinds import marketplace_of
from sellerhub.lenient_json import Node
from sellerhub.spapi.regions import MARKETPLACES
from sellerhub.ui.words import spaced

_SYMBOLS = {"USD": "$", "GBP": "£", "EUR": "€"}
_PLACES = {"US": "the US", "GB": "the UK"}


def word(node: Node) -> str:
    """Turn a code such as AT_RISK into lower-case words."""
    return spaced(node.key())


def where(content: Node) -> str:
    """Name the payload's marketplace, as in " in the US", or return ""."""
    return in_marketplace(marketplace_of(content))


def in_marketplace(marketplace_id: str) -> str:
    marketplace = MARKETPLACES.get(marketplace_id)
    return f" in {_PLACES.get(marketplace.country, marketplace.country)}" if marketplace else ""


def money(amount: Decimal | None, currency: str) -> str:
    if amount is None:
        return ""
    figure = f"{abs(amount):,.{0 if currency == 'JPY' else 2}f}"
    text = f"{_SYMBOLS[currency]}{figure}" if currency in _SYMBOLS else f"{figure} {currency}"
    return f"{'-' if amount < 0 else ''}{text.strip()}"


def price(node: Node) -> str:
    return money((node["Amount"] or node["CurrencyAmount"]).decimal(), node["CurrencyCode"].key())


def listed(names: Iterable[str], *, most: int = 4) -> str:
    """Join names as in "A, B and C", ending a long list with "and 5 more"."""
    shown = [name for name in names if name]
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def sentence(start: str, *details: str) -> str:
    """Build "Start: detail, detail.", leaving out empty details."""
    given = ", ".join(filter(None, details))
    return f"{start}: {given}." if given else f"{start}."


def labelled(label: str, value: str) -> str:
    """Put the label before the value, or return "" if there is no value."""
    return f"{label} {value}" if value else ""


def yes_no(node: Node) -> str:
    return {True: "Yes", False: "No", None: ""}[node.flag()]
