"""Order ids, tracking numbers and warehouse numbers, as scanners and people type them."""

import re
import unicodedata

from sellerhub.outside import as_key
from sellerhub.ui.filters import squeeze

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
_WAREHOUSE_NUMBER = re.compile(r"[A-Z]+-?\d{4,}")


def tidy(text: str) -> str:
    plain = _NOISE.sub("", unicodedata.normalize("NFKC", text).strip())
    return as_key(squeeze(plain).upper())


def as_order_id(code: str) -> str:
    """A tidy code in Amazon's 3-7-7 form, or "" if it is no order id."""
    match = _ORDER_ID.fullmatch(code)
    return "-".join(match.groups()) if match else ""


def could_be_tracking(code: str) -> bool:
    return bool(re.fullmatch(r"[A-Z0-9][A-Z0-9./_-]*", code))


def readings(code: str) -> list[str]:
    """What a tidy code may stand for."""
    inside = (match[1] for pattern in _INSIDE_BARCODES if (match := pattern.fullmatch(code)))
    return list(dict.fromkeys(filter(None, [code, as_order_id(code), *inside])))


def is_several(text: str) -> bool:
    """Spaces may group one number's digits, but no group is as long as a number."""
    if re.search(r"[\r\n\t,;|]", text.strip()):
        return True
    words = [tidy(word) for word in text.split()]
    whole = [
        one for one in words if len(one) >= _SHORTEST_TRACKING or _WAREHOUSE_NUMBER.fullmatch(one)
    ]
    return len(whole) > 1 or (len(words) > 1 and any(map(as_order_id, words)))


def split(text: str) -> list[str]:
    """The codes of a pasted list, each once."""
    found = []
    for piece in re.split(r"[\r\n\t,;|]+", text):
        words = piece.split() if is_several(piece) else [piece]
        found += [tidy(word.strip().strip("\"'")) for word in words]
    return list(dict.fromkeys(filter(None, found)))
