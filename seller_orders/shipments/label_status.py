"""Telling from a tracking file's status columns whether a label was voided."""

import re

from sellerhub.sheets import headings
from sellerhub.sheets.kinds import Role, Words

_VOID = (
    r"void(?:ed)?|refund(?:ed)?|refunding|cancel(?:l?ed|l?ation)?|deleted?|storniert|storno|"
    r"stornierung|geloscht|erstattet|annulee?|annulation|supprimee?|remboursee?|anulad[oa]|"
    r"cancelad[oa]|annullat[oa]|geannuleerd|キャンセル(?:済み?)?|已?取消|已?作废"
)
_SAYS_VOID = re.compile(rf"\b(?:{_VOID})\b|キャンセル|取消")
_ONLY_VOID = re.compile(rf"(?:label |shipment |postage )?(?:{_VOID})(?: label| shipment)?")
_VOID_WITH_REASON = re.compile(r"void(?:ed)?(?: -|[:,]| \()", re.IGNORECASE)
# "Refund denied" and "Partially refunded" leave it open whether the label was used.
_IN_DOUBT = re.compile(r"\b(?:not|non|un|nicht|partial\w*|denied|rejected|declined|failed)\b")
_NO = re.compile(
    r"|n|number|false|f|0(?: 0+)?|none|null|n a|na|nein|non|nee|falsch|faux|falso|active|valid|"
    r"0+ 0+ 0+(?: .*)?|(?:\w+ \w+ )?(?:0001|1753|1899|1900|1970)(?: .*)?|"  # an empty date
    r"not (?:void|voided|refunded|cancell?ed|applicable|requested)"  # "no" is spelt as "number"
)
_YES = re.compile(
    r"y|yes|true|t|1|x|ja|oui|si|wahr|vrai|submitted|requested|pending|queued|approved|"
    r"success|completed?|(?:\d+ \d+|\d+ [a-z]{3,9}|[a-z]{3,9} \d+) \d+.*"
)
_IN_USE = re.compile(
    r"(?:label |shipment |order |partially )?(?:purchased|bought|paid|created|generated|printed|"
    r"ready(?: to ship| for pickup)?|new|active|valid|ok|success(?:ful)?|completed?|done|closed|"
    r"processed|manifested|shipped|dispatched|despatched|sent|fulfilled|packed|confirmed|booked|"
    r"accepted|collected|picked up|scanned|(?:pre |in )?transit|out for delivery|delivered|"
    r"available for pickup|not scanned yet|versendet|versandt|zugestellt|expediee?|livree?|"
    r"enviado|entregado)"
)
_VOID_FLAG = Words(r"\w*void(?:ed|indicator|flag)?")
_OTHER_FLAG = Words(
    rf"(?:is)?(?:{_VOID})(?:date|datum|flag)?|^is return(?: label)?$|^(?:is )?test label$"
)


def is_void(heading: str, text: str) -> bool | None:
    """Whether a cell voids its row's label, or None if its status is not known."""
    words = headings.words(text[:200]) or text.strip("-")  # a flag may be a tick or a star
    is_flag = _VOID_FLAG.are_in(heading) or _OTHER_FLAG.are_in(heading)
    if _NO.fullmatch(words) and (is_flag or words not in ("n", "number", "false", "f", "0")):
        return False
    if _SAYS_VOID.search(words) and not _IN_DOUBT.search(words):
        return True
    if _IN_USE.fullmatch(words):
        return is_flag and bool(_YES.fullmatch(words))  # a refund's "completed"
    if _VOID_FLAG.are_in(heading) or (is_flag and _YES.fullmatch(words)):
        return True
    return None


def _says_only_void(text: str) -> object:
    return _ONLY_VOID.fullmatch(headings.words(text[:200])) or _VOID_WITH_REASON.match(text)


def _is_flagged(heading: str, text: str) -> bool | None:
    """For the Void column, whose heading may be any that a person has chosen."""
    is_named = _VOID_FLAG.are_in(heading) or _OTHER_FLAG.are_in(heading)
    return is_void(heading if is_named else "Void", text)


VOID = Role(
    "Void",
    ["Void", "Voided", "Void flag", "Void indicator", "Label voided", _VOID_FLAG, _OTHER_FLAG],
    unless="amount|total|cost|fee|quantity|eligible|eligibility|can|type|(?<!ed )by|deadline|"
    "until|after|before|policy|buyer requested|fill",
    voids=_is_flagged,
)
STATUS = Role(
    "Label status",
    [
        "Status",
        Words(r"\w*status|statut|etat|estado|stato|ステータス|状态"),
        Words("label|shipment|order|parcel|package", "state"),
    ],
    unless="payment|financial|paid|tax|address|to|from|recipient|date|time|at|url|insurance",
    fits=_says_only_void,
    by_values=True,
    voids=is_void,
)
