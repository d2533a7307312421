"""Telling products from the totals, section titles and footers among them."""

import re

from sellerhub.sheets import headings
from sellerhub.sheets.cells import Row
from sellerhub.sheets.numbers import Numbers
from sellerhub.sheets.reading import Table

_TOTAL = (
    r"(?:(?:grand|sub|report|overall)[ -]?)?totals?(?: g[ée]n[ée]ral)?|sum|totale|totaal|totaux|"
    r"(?:gesamt|zwischen|end)?(?:summe|ergebnis)|gesamt|insgesamt|sous-total|razem|合計|合计|总计"
)
_ALONE = re.compile(rf"[-*=\s]*(?:{_TOTAL})?[-*=:\s]*(?:\(.*\))?:?", re.IGNORECASE)
_OF_SOMETHING = re.compile(
    rf"(?:{_TOTAL}):?\s+(?:for |of |- )?(.+?):?|(.+?)(?: -)?\s+(?:{_TOTAL}):?", re.IGNORECASE
)
_EVERYTHING = re.compile(
    r"(?:all |\d+ )?(?:inventory|stock|items|products|units|quantity|skus|rows|warehouses)",
    re.IGNORECASE,
)
_SAMPLE = 500
_ALL_PLACES = {"all", "allwarehouses", "alllocations"}


def products_in(table: Table) -> tuple[list[Row], list[Row]]:
    """The rows that are products, and those that hold stock without a SKU."""
    quantities = Numbers(table, "quantity", table.rows)
    counted = [row for row in table.rows if quantities.is_number(row)]
    skus = [sku for row in counted if (sku := table.text(row, "sku"))]
    places = {table.text(row, "warehouse") for row in counted} - {""}
    names = {*skus, *places}
    skus = [sku for sku in skus[:_SAMPLE] if not _says_total(sku)]
    have_digits = sum(bool(re.search(r"\d", sku)) for sku in skus) > len(skus) / 2
    have_spaces = sum(" " in sku for sku in skus) > len(skus) / 2
    footer_from = _footer_from(table, counted[-1].number) if counted else 0
    products, nameless = [], []
    for row in table.rows:
        sku, has_number = table.text(row, "sku"), quantities.is_number(row)
        if not sku:
            is_total = any(_says_total(cell) for cell in row.cells if isinstance(cell, str))
            nameless += [row] if has_number and not is_total and _filled(row) > 1 else []
        elif not _is_total(table, row, names, has_places=len(places) > 1):
            is_prose = (" " in sku and not have_spaces) or sku.endswith(":")
            is_word = have_digits and len(table.labels) > 2 and not re.search(r"[\d_-]", sku)
            stands_apart = _filled(row) == 1 or 0 < footer_from <= row.number
            if has_number or not (stands_apart and (is_prose or is_word)):
                products.append(row)
    return products, nameless


def is_grand_total(sku: str) -> bool:
    return bool(sku and _ALONE.fullmatch(sku[:200]))


def _filled(row: Row) -> int:
    return sum(cell != "" for cell in row.cells)


def _footer_from(table: Table, last_counted: int) -> int:
    """The first row after a gap below the last quantity, or 0."""
    below = (row.number for row in table.rows if row.number > last_counted)
    return next((one for due, one in enumerate(below, last_counted + 1) if one != due), 0)


def _says_total(text: str) -> bool:
    return bool(text and len(text) < 200 and (_ALONE.fullmatch(text) or _OF_SOMETHING.match(text)))


def _is_total(table: Table, row: Row, names: set[str], *, has_places: bool) -> bool:
    sku, place = table.text(row, "sku")[:200], table.text(row, "warehouse")[:200]
    if is_grand_total(sku):
        return True
    if place[:1].isalpha() and (_ALONE.fullmatch(place) or headings.key(place) in _ALL_PLACES):
        # A SKU's own total, beside its warehouses. If it is the only figure, it is the stock.
        return has_places
    if " " not in sku or not (phrase := _OF_SOMETHING.fullmatch(sku)):
        return False
    what = phrase[1] or phrase[2]
    # "Total Care 16" may be a product, which would have a title if the others do.
    lacks_title = "title" in table.columns and not table.text(row, "title")
    return what in names or lacks_title or bool(_EVERYTHING.fullmatch(what))
