"""Finds the notifications about a SKU or ASIN, and the other names of the same listing."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from django.db.models import Value
from django.db.models.lookups import Exact

from notifications.models import Keyword, Notification
from sellerhub.bulk import Among
from sellerhub.indexes import Folded
from sellerhub.text import as_key

STATUS_TYPES = ("LISTINGS_ITEM_STATUS_CHANGE", "LISTINGS_ITEM_STATUS_CHANGED")
SKU_TYPES = (*STATUS_TYPES, "LISTINGS_ITEM_ISSUES_CHANGE", "LISTINGS_ITEM_MFN_QUANTITY_CHANGE")
OFFER_TYPES = ("ANY_OFFER_CHANGED", "B2B_ANY_OFFER_CHANGED")
TYPES = (
    *SKU_TYPES,
    *OFFER_TYPES,
    "PRICING_HEALTH",
    "BRANDED_ITEM_CONTENT_CHANGE",
    "ITEM_PRODUCT_TYPE_CHANGE",
)
# A popular ASIN gets thousands of messages, so each look-up stops after this many.
LATEST = 2_000


class Name(NamedTuple):
    """A listing's SKU and ASIN. One of them may be unknown, and is then ""."""

    account_id: int
    sku: str
    asin: str


class Mention(NamedTuple):
    """A notification about a listing, without its body."""

    pk: int
    account_id: int
    type: str
    subject: str
    keywords: str

    @property
    def name(self) -> Name:
        if self.type in SKU_TYPES:
            return Name(self.account_id, self.subject, self.keywords)  # its only other id
        return Name(self.account_id, "", self.subject)


# Other apps' records that pair a SKU with an ASIN. Each is given one of the two.
SOURCES: list[Callable[[str], Iterable[Name]]] = []

_FIELDS = ("pk", "account", "type", "subject", "keywords")


def mentions(text: str) -> list[Mention]:
    """Return the latest listing notifications that name this text, in any case, newest first.

    Types and accounts are filtered here, or SQLite might choose their indexes.
    """
    rows = Notification.objects.order_by("-pk").values_list(*_FIELDS)
    keywords = Keyword.objects.filter(text=as_key(text.upper())).order_by("-notification_id")
    found = {
        *rows.filter(Exact(Folded("subject"), Folded(Value(text))))[:LATEST],
        *rows.filter(Among("pk", list(keywords.values_list("notification", flat=True)[:LATEST]))),
    }
    return sorted((Mention(*row) for row in found if row[1] and row[2] in TYPES), reverse=True)


def linked(account_id: int, text: str, known: Iterable[Mention]) -> set[Name]:
    """Return the account's listings that have exactly this SKU or ASIN."""
    names = {*(one.name for one in known), *(name for find in SOURCES for name in find(text))}
    return {one for one in names if one.account_id == account_id and text in (one.sku, one.asin)}
