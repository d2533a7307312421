"""Splitting a pasted list into its numbers.

A space may separate two numbers ("1001 1002") or be part of one ("9400 1001 2345"). Known aliases
and tracking numbers are matched first, and the rest is split by its shape.
"""

from collections.abc import Collection, Sequence

from seller_orders import codes
from seller_orders.models import Alias, Package
from sellerhub.bulk import Among

MOST_WORDS_IN_A_NUMBER = 9  # USPS prints 34 digits in groups of four
# Beyond this, a list is too long to check however it is split.
MOST_WORDS = 10_000


def numbers_in(text: str) -> list[str]:
    """Return the distinct, normalized codes in a pasted list."""
    lines = [codes.words(piece) for piece in codes.pieces(text)]
    if sum(map(len, lines)) > MOST_WORDS:
        return codes.split(text)
    runs = {
        run
        for words in lines
        if len(words) > 1
        for start in range(len(words))
        for run in _runs(words, start)
    }
    known = {
        *Alias.objects.filter(Among("code", runs)).values_list("code", flat=True),
        *Package.objects.filter(Among("tracking", runs)).values_list("tracking", flat=True),
    }
    return list(dict.fromkeys(code for words in lines for code in _split(words, known)))


def _runs(words: Sequence[str], start: int) -> dict[str, int]:
    """Map each number that could begin at this word to where it ends, longest first."""
    last = min(start + MOST_WORDS_IN_A_NUMBER, len(words))
    return {"".join(words[start:end]): end for end in range(last, start, -1)}


def _split(words: Sequence[str], known: Collection[str]) -> list[str]:
    """Split one line, preferring the longest known number at each position."""
    found: list[str] = []
    position = unknown_from = known_words = 0
    while position < len(words):
        runs = _runs(words, position)
        if number := next((run for run in runs if run in known), ""):
            found += [*_by_shape(words[unknown_from:position]), number]
            known_words += runs[number] - position
            position = unknown_from = runs[number]
        else:
            position += 1
    # One group of a long number may be some other order's number by chance.
    is_mostly_known = 2 * known_words >= len(words)
    return found + _by_shape(words[unknown_from:]) if is_mostly_known else _by_shape(words)


def _by_shape(words: Sequence[str]) -> list[str]:
    return codes.split(" ".join(words))
