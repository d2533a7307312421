"""What a row's invoice number says: its kind, and the number that it counts under."""

import re

from vendor_invoices.models import RowKind

_LINK = r"[SP]C(?:RI?)?"
_LINK_AT_END = re.compile(rf"[- ]?{_LINK}$")
_PROVISION = re.compile(r"(.*PROVISION[_ ]FOR[_ ].*?)R?|(.*[_ ]AGED[_ ].*?)R?", re.IGNORECASE)
_CHARGEBACK = re.compile(r"(.*VCBSINV)[-_ ]?R*", re.IGNORECASE)
_AGREEMENT = re.compile(r"(\d{4}-\d{8})[-_ ]?R*")
_PO_AND_WAREHOUSE = re.compile(r"([0-9A-Z]{8})/[0-9A-Z]{3,5}/")


def classify(reference: str, description: str = "") -> tuple[RowKind, str]:
    """A row's kind, and its number without the claims and reversals that follow it."""
    if found := _PROVISION.fullmatch(reference):
        return RowKind.PROVISION, found[1] or found[2]
    if found := _CHARGEBACK.fullmatch(reference):
        return RowKind.CHARGEBACK, found[1]
    # A vendor's own numbers may have an agreement's shape, as 2026-00000017 has.
    if (found := _AGREEMENT.fullmatch(reference)) and not po_number(description):
        return RowKind.COOP, found[1]
    kind, number = RowKind.INVOICE, reference
    while (link := _LINK_AT_END.search(number)) and link.start():
        if kind == RowKind.INVOICE:
            kind = RowKind.SHORTAGE if "S" in link[0] else RowKind.PRICE
        number = number[: link.start()]
    return kind, number


def po_number(description: str) -> str:
    found = _PO_AND_WAREHOUSE.match(description)
    return found[1] if found else ""
