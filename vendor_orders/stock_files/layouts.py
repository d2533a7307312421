"""Flattening reports with sections or pivots to one full row per SKU and warehouse."""

import re
from dataclasses import replace

from sellerhub.sheets import headings
from sellerhub.sheets.cells import Cell, Row, as_text
from sellerhub.sheets.reading import Table
from vendor_orders.stock_files import columns, product_rows

_BRACKETED = re.compile(r"\[([^\]]+)\] \S.*", re.DOTALL)


def flattened(table: Table) -> Table:
    return _with_skus_repeated(_with_sections_as_places(_with_bare_skus(table)))


def _put(row: Row, index: int, cell: Cell) -> Row:
    cells = [*row.cells, *[""] * (index + 1 - len(row.cells))]
    cells[index] = cell
    return Row(row.number, cells)


def _with_bare_skus(table: Table) -> Table:
    """A product column may read "[KT-9] Steel kettle"."""
    found = [_BRACKETED.fullmatch(table.text(row, "sku")) for row in table.rows]
    if sum(map(bool, found)) * 2 <= len(found):
        return table
    rows = [
        _put(row, table.columns["sku"], parts[1]) if parts else row
        for row, parts in zip(table.rows, found, strict=True)
    ]
    return replace(table, rows=rows)


def _with_sections_as_places(table: Table) -> Table:
    """A row that reads "Warehouse: Reno" names the place of the rows below it."""
    if "warehouse" in table.columns:
        return table
    keys = set(map(headings.key, columns.PLACES))

    def place_in(row: Row) -> str:
        if table.cell(row, "quantity") != "":
            return ""
        kind, _, place = " ".join(map(as_text, row.cells)).partition(":")
        return place.strip() if place and headings.key(kind[:100]) in keys else ""

    places = [place_in(row) for row in table.rows]
    if not any(places):
        return table
    above = (
        place_in(row) for row in reversed(table.sheet.rows) if row.number < table.header.number
    )
    current, index, rows = next(filter(None, above), ""), len(table.labels), []
    for row, place in zip(table.rows, places, strict=True):
        current = place or current
        if not place:
            rows.append(_put(row, index, current) if table.cell(row, "quantity") != "" else row)
    roles = {**table.columns, "warehouse": index}
    return replace(table, rows=rows, columns=roles, labels=[*table.labels, "(section)"])


def _with_skus_repeated(table: Table) -> Table:
    """A pivot table names each SKU once, on the first of its warehouses' rows."""
    sku, place = table.columns["sku"], table.columns.get("warehouse", -1)
    named = [text for row in table.rows if (text := table.text(row, "sku"))]
    if place < sku or len(named) == len(table.rows) or len(set(named)) < len(named):
        return table
    rows, seen = list[Row](), set[str]()
    for row in table.rows:
        name, above = table.text(row, "warehouse"), rows[-1] if rows else row
        is_bare = all(cell == "" for cell in row.cells[:place]) and not table.text(row, "title")
        goes_on = is_bare and above.number == row.number - 1 and table.text(above, "sku")
        if goes_on and name and name not in seen and not product_rows.is_grand_total(name):
            rows.append(_put(row, sku, table.cell(above, "sku")))
            seen.add(name)
        else:
            rows.append(row)
            seen = {name}
    return replace(table, rows=rows)
