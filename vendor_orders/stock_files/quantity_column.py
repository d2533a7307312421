"""Telling a column that counts stock from one of money, days, dates or yes and no."""

import re
from collections.abc import Sequence

# A remark in brackets can turn a usual heading into something else: "Stock (EUR)".
_OTHER_MEASURE = re.compile(
    r"[(\[](?![^)\]]*\b(?:less|minus|net|excl\w*|incl\w*|after|without|not)\b|[^)\]]* - )[^)\]]*"
    r"(?:[$€£¥%]|\b(?:usd|eur|gbp|value|cost|wert|days|weeks|tage|min|max|reserved|allocated|"
    r"committed|damaged|blocked|on order|ordered|incoming|in transit|sold)\b)",
    re.IGNORECASE,
)
_MONEY = re.compile(r"[$€£¥]")
_DATE = re.compile(r"\d+([-/.])\d\d?\1\d\d(?:\d\d)?(?!\d).*")


def is_other_measure(heading: str, texts: Sequence[str]) -> bool:
    return any(map(_MONEY.search, texts)) or bool(_OTHER_MEASURE.search(heading))


def is_wrong(heading: str, texts: Sequence[str]) -> bool:
    are_dates = bool(texts) and all(map(_DATE.fullmatch, texts))
    return "?" in heading or are_dates or is_other_measure(heading, texts)
