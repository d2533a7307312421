"""Telling from a stock file's status columns whether a row's stock can be sold."""

import re

from sellerhub.sheets import headings
from sellerhub.sheets.kinds import Role, Words

_UNFIT_WORDS = (
    r"damaged?|defective|quarantined?|blocked|expired|scrap|hold|unsellable|unsaleable|"
    r"unfulfillable|unavailable|(?:not|non) ?(?:available|sellable|saleable)|inspection|"
    r"in transit|gesperrt|defekt|qualitatsprufung|bloque|endommage|bloqueado|danado"
)
# `headings.words` spells "no" as "number".
_UNFIT = re.compile(rf"(?<!not )(?<!number )(?<!non )(?<!nicht )\b(?:{_UNFIT_WORDS})\b")
_ONLY_UNFIT = re.compile(r"unsellable|unfulfillable|defective|quarantined?|(?:\w+ )?damaged")
_HELD = re.compile(r"\b(?:hold|blocked|gesperrt|bloque|bloqueado)\b")
_SPOKEN_FOR = re.compile(r"reserved|allocated|committed|picked|on order|reserviert")
_FIT = re.compile(
    r"|(?:in)?active|incomplete|enabled|disabled|draft|archived|published|discontinued|available|"
    r"sellable|saleable|good|ok|normal|new(?: item)?|(?:in|low|out of) stock|low|on hand|released|"
    rf"approved|unrestricted(?: use)?|free|frei|aktiv|actif|(?:not|non) (?:{_UNFIT_WORDS})"
)


def is_unfit(heading: str, text: str) -> bool | None:
    """Whether this status keeps a row's stock from being sold, or None if it is not known."""
    words = headings.words(text[:200])
    if _UNFIT.search(words):
        return True
    return False if _FIT.fullmatch(words) or _SPOKEN_FOR.fullmatch(words) else None


def may_be_the_products(heading: str, text: str) -> bool:
    """A plain "Status" of "On hold" may be about buying the product, and not about its stock."""
    return headings.key(heading) == "status" and bool(_HELD.search(headings.words(text[:200])))


def is_spoken_for(text: str) -> bool:
    return bool(_SPOKEN_FOR.fullmatch(headings.words(text[:200])))


ROLE = Role(
    "Stock status",
    [
        *["Stock Status", "Inventory Status", "Disposition", "Stock Type", "Condition", "Status"],
        Words("disposition|condition"),
        Words("stock|inventory|quality|qc|qa|lot|batch|warehouse|hold", "status|state"),
    ],
    unless="notes?|description|date|title|name|sku|category|location|bin",
    fits=lambda text: _ONLY_UNFIT.fullmatch(headings.words(text[:200])),
    by_values=True,
    voids=is_unfit,
)
