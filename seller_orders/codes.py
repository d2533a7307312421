"""Normalizing and splitting codes: order ids, tracking numbers and warehouse numbers."""

import re
import unicodedata

from sellerhub.text import as_key
from sellerhub.ui.filters import clean_identifier

LONGEST = 64

_ORDER_ID = re.compile(r"#?([A-Z0-9]\d\d)-?(\d{7})-?(\d{7})", re.ASCII)
# A scanner may put the barcode's kind in front, and separators between its fields.
_NOISE = re.compile(r"^\][A-Za-z]\d|[\x00-\x1f\x7f]")
# These barcodes hold more than the tracking number: USPS's a postcode, FedEx's its routing.
_INSIDE_BARCODES = (
    re.compile(r"420\d{5}(9\d{19,25})"),
    re.compile(r"420\d{9}(9\d{19,25})"),
    re.compile(r"\d{22}(\d{12})"),
    re.compile(r"96\d{5}(\d{15})"),
)
_SHORTEST_TRACKING = 10
# Such as WH-41, #41 or SO1001. "AA1" is not one: it may be a group of a tracking number.
_WAREHOUSE_NUMBER = re.compile(r"[A-Z]+[-_/#][A-Z]*\d[\w/-]*|#\d+|[A-Z]+\d{4,}")
_ONE_SERIES = re.compile(r"([A-Z]+)\d+( \1\d+)+")  # such as SO1 SO2
_SEPARATORS = re.compile(r"[\r\n\t,;|]+")


def normalize(text: str) -> str:
    """Return the code in capitals, without spaces and without a scanner's control characters."""
    plain = _NOISE.sub("", unicodedata.normalize("NFKC", text).strip())
    return as_key(clean_identifier(plain).upper())


def as_order_id(code: str) -> str:
    """Return a normalized code in Amazon's 3-7-7 form, or "" if it is not an order id."""
    match = _ORDER_ID.fullmatch(code)
    return "-".join(match.groups()) if match else ""


def interpretations(code: str) -> list[str]:
    """Return the code, its form as an order id, and any tracking number embedded in it."""
    inside = (match[1] for pattern in _INSIDE_BARCODES if (match := pattern.fullmatch(code)))
    return list(dict.fromkeys(filter(None, [code, as_order_id(code), *inside])))


def pieces(text: str) -> list[str]:
    """Split a list at its line ends, commas and the like. A piece may hold several codes."""
    return _SEPARATORS.split(text.strip())


def words(piece: str) -> list[str]:
    """Split a piece at its spaces, and return the parts normalized and without quotes."""
    return [word for typed in piece.split() if (word := normalize(typed.strip("\"'")))]


def is_several(text: str) -> bool:
    """Whether this holds several codes. Spaces may also group the digits of a single one."""
    if len(pieces(text)) > 1:
        return True
    found = words(text)
    whole = [
        one for one in found if len(one) >= _SHORTEST_TRACKING or _WAREHOUSE_NUMBER.fullmatch(one)
    ]
    has_order_id = len(found) > 1 and any(map(as_order_id, found))
    return len(whole) > 1 or has_order_id or bool(_ONE_SERIES.fullmatch(" ".join(found)))


def split(text: str) -> list[str]:
    """Return the distinct, normalized codes in a list, judging only by their shape."""
    found = []
    for piece in pieces(text):
        found += words(piece) if is_several(piece) else [as_key("".join(words(piece)))]
    return list(dict.fromkeys(filter(None, found)))
