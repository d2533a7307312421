"""The address of the Listing page, and the listing that a condition's key names."""

import re
from urllib.parse import urlencode

from django.urls import reverse

_MARKETPLACE_ID = re.compile(r"A[A-Z0-9]{12,13}")


def split(key: str) -> tuple[str, str]:
    """Return the SKU or ASIN in a key, and the marketplace's id or "". A SKU may have spaces."""
    name, _, marketplace = key.rpartition(" ")
    return (name, marketplace) if name and _MARKETPLACE_ID.fullmatch(marketplace) else (key, "")


def url(account_id: int, name: str, marketplace: str = "") -> str:
    query = {"account": account_id, "id": name} | ({"in": marketplace} if marketplace else {})
    return f"{reverse('listing')}?{urlencode(query)}"
