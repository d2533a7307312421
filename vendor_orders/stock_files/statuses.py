"""Telling from a stock file's status columns whether a row's stock can be sold."""

import re
from collections.abc import Sequence

from sellerhub.sheets import headings
from sellerhub.sheets.kinds import Role, Words, has_digit

_UNFIT_WORDS = (
    r"damaged?|defective|quarantined?|blocked|expired|scrap|hold|unsellable|unsaleable|"
    r"unfulfillable|unavailable|(?:not|non) ?(?:available|sellable|saleable)|inspection|"
    r"in transit|gesperrt|defekt|qualitatsprufung|bloque|endommage|bloqueado|danado|unverkauflich|"
    r"beschadigt|invendable|defectueux|defectuoso|bloccato|danneggiato"
)
# `headings.words` spells "no" as "number".
_UNFIT = re.compile(rf"(?<!not )(?<!number )(?<!non )(?<!nicht )\b(?:{_UNFIT_WORDS})\b")
_ONLY_UNFIT = re.compile(r"unsellable|unfulfillable|defective|quarantined?|(?:\w+ )?damaged")
_HELD = re.compile(r"\b(?:hold|blocked|gesperrt|bloque|bloqueado)\b")
_SPOKEN_FOR = re.compile(r"reserved|allocated|committed|picked|on order|reserviert")
_FIT = re.compile(
    r"|(?:in)?active|incomplete|enabled|disabled|draft|archived|published|discontinued|available|"
    r"sellable|saleable|good|ok|normal|new(?: item)?|(?:in|low|out of) stock|low|on hand|released|"
    rf"approved|unrestricted(?: use)?|free|frei|aktiv|actif|(?:not|non) (?:{_UNFIT_WORDS})|"
    r"frei verwendbar|verfugbar|verkaufbar|verkauflich|neu|neuf|nuevo|nuovo|vendable|"
    r"disponibi?le|activo|attivo"
)
_PLAIN_STATUS = ["Status", "Statut", "Estado", "Stato"]
# A column of yes and no, such as "Damaged". With numbers in it, it counts units instead.
_FLAG = Words(rf"^(?:is )?(?:on )?(?:{_UNFIT_WORDS})$")
_YES = re.compile(r"y|yes|true|1|x|ja|oui|si|wahr|vrai")
_NO = re.compile(r"|n|number|false|0|nein|non|falsch|faux")


def is_unfit(heading: str, text: str) -> bool | None:
    """Whether this status keeps a row's stock from being sold, or None if it is not known."""
    words = headings.words(text[:200])
    if _FLAG.are_in(heading) and (_YES.fullmatch(words) or _NO.fullmatch(words)):
        return bool(_YES.fullmatch(words))
    if _UNFIT.search(words):
        return True
    return False if _FIT.fullmatch(words) or _SPOKEN_FOR.fullmatch(words) else None


def may_be_the_products(heading: str, text: str) -> bool:
    """A plain "Status" of "On hold" may be about buying the product, and not about its stock."""
    if _FLAG.are_in(heading):
        return bool(_HELD.search(headings.words(heading)))
    is_plain = headings.key(heading) in map(headings.key, _PLAIN_STATUS)
    return is_plain and bool(_HELD.search(headings.words(text[:200])))


def _counts_units(heading: str, texts: Sequence[str]) -> bool:
    return _FLAG.are_in(heading) and any(map(has_digit, texts))


def is_spoken_for(text: str) -> bool:
    return bool(_SPOKEN_FOR.fullmatch(headings.words(text[:200])))


ROLE = Role(
    "Stock status",
    [
        *["Stock Status", "Inventory Status", "Disposition", "Stock Type", "Condition"],
        *_PLAIN_STATUS,
        *["Zustand", "Bestandsart", "État"],
        _FLAG,
        Words("disposition|condition"),
        Words("stock|inventory|quality|qc|qa|lot|batch|warehouse|hold", "status|state"),
    ],
    unless="notes?|description|date|title|name|sku|category|location|bin",
    fits=lambda text: _ONLY_UNFIT.fullmatch(headings.words(text[:200])),
    is_wrong=_counts_units,
    by_values=True,
    voids=is_unfit,
)
