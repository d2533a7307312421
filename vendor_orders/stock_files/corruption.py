"""Signs that a text file's values are not what its system held."""

import re
from collections.abc import Sequence

from sellerhub.sheets.cells import Row, as_text
from sellerhub.sheets.reading import Table

_THOUSANDS = re.compile(r"-?[1-9]\d{0,2},\d{3}(\.\d+)?")


def split_quantities(table: Table, rows: Sequence[Row]) -> list[Row]:
    """Rows where an unquoted 1,250 may have run on into the next column."""
    if table.sheet.separator != ",":
        return []
    saved = {row.number: row for row in table.sheet.rows}  # before a layout added cells
    rows = [saved[row.number] for row in rows]
    shortest, place = min(len(row.cells) for row in rows), table.columns["quantity"]
    found = [
        row
        for row in rows
        if len(row.cells) > max(shortest, place + 1)
        and _THOUSANDS.fullmatch(",".join(map(as_text, row.cells[place : place + 2])))
    ]
    for row in found:
        if len(row.cells) > len(table.header.cells) <= shortest:
            raise table.problem(
                row, "quantity", "is cut off by a comma. Put quotation marks around the quantity"
            )
    return found
