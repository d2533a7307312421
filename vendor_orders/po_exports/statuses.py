"""Deciding which rows of an export are confirmed in Vendor Central."""

from collections.abc import Iterable

from sellerhub.sheets import headings
from vendor_orders.po_exports import availability
from vendor_orders.po_exports.rows import Status

_WORDS = {
    Status.UNCONFIRMED: "Unconfirmed, Not confirmed, New, Non confirmé, Non confirmée, "
    "Unbestätigt, Nicht bestätigt, Sin confirmar, No confirmado, Non confermato",
    Status.CONFIRMED: "Confirmed, Acknowledged, Confirmé, Confirmée, Bestätigt, Confirmado, "
    "Confermato",
    Status.CLOSED: "Closed, Cancelled, Canceled, Clôturé, Clôturée, Fermé, Annulé, Geschlossen, "
    "Abgeschlossen, Storniert, Cerrado, Cancelado, Chiuso, Annullato",
}
_BY_KEY = {headings.key(word): one for one, words in _WORDS.items() for word in words.split(",")}


def named(text: str) -> Status | None:
    """The status that a Status cell names, if it is a known one."""
    return _BY_KEY.get(headings.key(text[:100]))


def implied(rows: Iterable[tuple[str, int | None]]) -> Status:
    """The status of a PO that names none, from each row's availability code and accepted amount."""
    decided = availability.BACKORDERED | availability.REJECTED
    is_confirmed = any(accepted or code in decided for code, accepted in rows)
    return Status.CONFIRMED if is_confirmed else Status.UNCONFIRMED
