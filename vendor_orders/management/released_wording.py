"""The reasons that `acknowledge` prints, where pages now use other words.

A script may match on the command's output, so it keeps the words that it was released with.
"""

import re

# The words on a page, and the command's words for the same thing.
_PHRASES = {
    "takes no acknowledgement of it": "takes no answer to it",
    "has an acknowledgement that": "has an answer that",
    "the first acknowledgement leaves": "a first answer leaves",
    "Its last acknowledgement has": "Its last answer has",
    "in cases or units": "in cases or eaches",
    "no quantity in units": "no quantity in eaches",
    "enter its stock level, or": "count it, or",
    "update its stock level, or": "count it, or",
    "correct the stock level": "correct the count",
    "set by hand": "pinned",
    "and set it again": "and pin it again",
    "Acknowledged in Vendor Central first": "It was answered elsewhere first",
    "The earlier acknowledgement has": "The earlier answer has",
}
# A quantity in a change by Amazon, as in "quantity: 10 units → 8 units".
_CHANGED_QUANTITY = re.compile(r"((?:quantity:|added:|→) -?[\d,]+) unit(s?)\b")


def reason(text: str) -> str:
    """Why a PO was not sent, in the command's words."""
    for on_pages, released in _PHRASES.items():
        text = text.replace(on_pages, released)
    return _CHANGED_QUANTITY.sub(lambda found: f"{found[1]} each{found[2] and 'es'}", text)
