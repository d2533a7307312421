"""Reading a stock file's table, and refusing one whose SKUs or quantities are in doubt."""

import re
from dataclasses import replace

from sellerhub.sheets import cells, headings, mapping, reading
from sellerhub.sheets.kinds import Choices
from sellerhub.sheets.reading import Table, Unclear
from vendor_orders.stock_files import columns, layouts, quantity_column

_WHOLE = re.compile(r"[0-9]{1,9}")


def read(data: bytes, name: str, choices: Choices) -> Table:
    table = reading.read(data, name=name, kind=columns.STOCK, choices=choices)
    require_skus(table, is_chosen="sku" in choices.columns)
    if "quantity" not in choices.columns:
        _require_count(table)
        _require_whole_count(table)
        _require_no_flag(table)
    return layouts.flattened(table)


def require_skus(table: Table, *, is_chosen: bool) -> None:
    """An empty SKU column does not give way to one that may hold titles or an ERP's own ids."""
    index = table.columns["sku"]
    if not is_chosen and columns.is_perhaps_sku(table.labels[index]):
        named = set(map(headings.key, columns.SKU_BY_NAME))
        keys = (headings.key(label) for label in table.labels)
        index = next((at for at, key in enumerate(keys) if key in named), index)
    if not any(mapping.filled(table.rows, index)):
        words = f"“{table.labels[index]}” is empty, so no row has a SKU. Give the products SKUs"
        raise _unclear(table, f"{words}, or choose another column", "sku")


def _require_count(table: Table) -> None:
    label = table.label("quantity")
    texts = list(mapping.filled(table.rows[: cells.SAMPLE_ROWS], table.columns["quantity"]))
    if "?" in label:
        raise _unclear(table, f"“{label}” is a yes or no. Add the quantity")
    if quantity_column.is_other_measure(label, texts):
        raise _unclear(table, f"“{label}” is no count of stock. Choose a column")


def _require_whole_count(table: Table) -> None:
    """Beside "Cases", a column "Units" is either all the stock or only what is loose."""
    keys = [headings.key(label) for label in table.labels]
    if headings.key(table.label("quantity")) != "units" or "cases" not in keys:
        return
    both = replace(table, columns={**table.columns, "cases": keys.index("cases")})
    for row in table.rows:
        units, cases = both.text(row, "quantity"), both.text(row, "cases")
        if all(map(_WHOLE.fullmatch, (units, cases))) and int(units) < int(cases):
            words = f"row {row.number} has fewer units than cases. Add a column with the total"
            raise _unclear(table, f"“{table.label('quantity')}” may be the loose units: {words}")


def _require_no_flag(table: Table) -> None:
    """Some systems write the yes or no of "Sellable" as 1 or 0, beside the real count."""
    label, index = table.label("quantity"), table.columns["quantity"]
    if headings.key(label) not in ("sellable", "instock"):
        return
    if not set(mapping.filled(table.rows, index)) <= {"0", "1"}:
        return
    known = columns.STOCK.roles["quantity"].known
    for at, other in enumerate(table.labels):
        is_rival = at != index and headings.key(other) in known
        if is_rival and not set(mapping.filled(table.rows, at)) <= {"0", "1"}:
            words = f"“{label}” has only 0 and 1, so it may be a yes or no. Choose it or “{other}”"
            raise _unclear(table, words)


def _unclear(table: Table, words: str, role: str = "quantity") -> Unclear:
    return table.unclear(f"{table.name}, row {table.header.number}: {words}.", role)
