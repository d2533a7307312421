"""What a stock file counts in. A unit whose size the file does not tell is never multiplied out."""

import functools
import re
from collections.abc import Sequence

from sellerhub.sheets import headings
from sellerhub.sheets.cells import Row
from sellerhub.sheets.reading import Table

CASE = "case"  # as a size: whatever each product's case holds
Size = int | str  # single units, or CASE
LARGEST = 1_000_000

_CASES = r"cases?|cs|cartons?|ctns?|kartons?|kar|colis|cajas?"
_DOZENS = r"dz|dzn|doz|dozens?|dutzend|dtz|dtzd|douzaines?|docenas?|dozzin[ae]|dozijn"
_THOUSANDS = r"thousands?|'?000'?s?|1[,.]?000s|tsd|tausend"
_OTHERS = (
    r"bx|box(?:es)?|pk|packs?|inners?|pallets?|paletten?|palettes?|layers?|pairs?|bags?|"
    r"bundles?|kgs?|lbs?|tons?|tonnes?|litres?|liters?|gallons?|metres?|meters?"
)
_SINGLES = (
    r"e|ea|each(?:es)?|p|pcs?|pce|pieces?|u|un|und|unt|units?|items?|singles?|nos|number|count|"
    r"st|stk|stck|stuck|stuks?|uds?|unidad(?:es|e)?|unites?|unita|pz|pza|piezas?|pezz[io]|szt|ks|"
    r"kpl|шт|個|个|件|c62|h87|na|null|none|"
    # These name the product itself.
    r"sets?|kits?|bottles?|btl|cans?|jars?|tubes?|rolls?"
)
_SIZES: list[tuple[str, Size]] = [(_SINGLES, 1), (_CASES, CASE)]
# As one product's own unit, a dozen may be just what Amazon orders, as with golf balls.
_SCALES: list[tuple[str, Size]] = [(_DOZENS, 12), (_THOUSANDS, 1000)]
_IN_HEADING = re.compile(rf"\b({_CASES}|{_DOZENS}|{_THOUSANDS}|{_OTHERS})\b", re.IGNORECASE)
_NUMBER = re.compile(r"\d+(?:,\d{3}(?!\d))*")
_SIZED_CASE = re.compile(rf"(?:{_CASES})(?:of|x)?(\d{{1,5}})|(\d{{1,5}})(?:per)?(?:{_CASES})")


@functools.lru_cache(maxsize=256)
def key(unit: str) -> str:
    """The same for "BOX", "Box." and "box(es)"."""
    return headings.key(re.sub(r"\(e?s\)", "", unit.casefold())[:40])


@functools.lru_cache(maxsize=256)
def size_of(unit: str, *, is_heading: bool = False) -> Size | None:
    """None if the word alone does not tell."""
    word = re.sub(rf"^1?({_SINGLES})1?$", r"\1", key(unit))
    if not unit or not (word == "000" or re.search(r"[^\W\d]", word)):
        return 1  # a column called "Unit" may hold a price
    if len(_NUMBER.findall(unit)) > 1:
        return None  # "CTN 8(12)" may be 8 packs of 12, and is never 812
    if sized := _SIZED_CASE.fullmatch(word):
        return int(sized[1] or sized[2]) or None
    sizes = _SIZES + _SCALES if is_heading else _SIZES
    return next((size for words, size in sizes if re.fullmatch(words, word)), None)


def read_size(text: str) -> Size:
    """A size as a person gives it. Raises ValueError if it is none."""
    if key(text) in (CASE, "cases"):
        return CASE
    if not 1 <= int(text) <= LARGEST:
        raise ValueError(text)
    return int(text)


def in_heading(table: Table) -> str:
    """As in "Available (dozens)". It holds for every row, whatever the product's own unit is."""
    found = _IN_HEADING.search(re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", table.label("quantity")))
    return found[1] if found else ""


def open_to_choice(table: Table, rows: Sequence[Row]) -> list[str]:
    """The file's units whose size a person gives, or may correct."""
    heading = in_heading(table)
    named = {heading} if heading else {table.text(row, "unit") for row in rows}
    distinct = {key(unit): unit[:40] for unit in sorted(named)}
    return [unit for unit in distinct.values() if size_of(unit) not in (1, CASE)]
