"""Recognising which system a stock file comes from, and opening it that system's way."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath

from sellerhub.sheets import headings
from sellerhub.sheets.reading import Table, Unclear
from vendor_orders.models import Pool, Source
from vendor_orders.stock_files import find_table, units

# The share of headings that two files of one source have in common: reports gain and lose columns.
LIKENESS = 0.6
# A source's `columns` hold what a person said of its columns: their roles, and their units' sizes.
_UNIT = "unit:"


def chosen_columns(source: Source) -> dict[str, str]:
    return {role: label for role, label in source.columns.items() if not role.startswith(_UNIT)}


def unit_sizes(source: Source) -> dict[str, units.Size]:
    said = source.columns.items()
    return {name.removeprefix(_UNIT): size for name, size in said if name.startswith(_UNIT)}


def set_unit_sizes(source: Source, sizes: Mapping[str, units.Size | None]) -> None:
    """None forgets a unit's size."""
    said = source.columns | {_UNIT + units.key(unit): size for unit, size in sizes.items()}
    source.columns = {name: value for name, value in said.items() if value is not None}


def keys_of(labels: Sequence[str]) -> list[str]:
    return sorted({headings.key(label) for label in labels if not label.startswith("(")})


def recognise(
    pool: Pool, data: bytes, name: str, *, called: str = ""
) -> tuple[Source, Table | None]:
    """Find the file's source, or make an unsaved one. Also returns the table as read by default."""
    table = None
    try:
        table = find_table.table_in(data, name, {}, "")
        labels: Sequence[str] = table.labels
    except Unclear as unclear:
        labels = unclear.labels
    known = list(Source.objects.filter(pool=pool).order_by("-used_at"))
    if called:
        found = next((one for one in known if one.name == called), None)
        return found or Source(pool=pool, name=called), table
    keys = set(keys_of(labels))

    def likeness(source: Source) -> float:
        return len(keys & set(source.headings)) / max(len(keys | set(source.headings)), 1)

    if (best := max(known, key=likeness, default=None)) and likeness(best) >= LIKENESS:
        return best, table
    stem, taken = PurePath(name).stem[:90] or "stock", {one.name for one in known}
    names = (stem, *(f"{stem} {number}" for number in range(2, len(taken) + 3)))
    return Source(pool=pool, name=next(one for one in names if one not in taken)), table


def open_table(data: bytes, name: str, source: Source, plain: Table | None = None) -> Table:
    """Read the table with the source's choices. `plain` is reused if it makes none."""
    chosen = chosen_columns(source)
    if plain and not chosen and source.sheet in ("", plain.sheet.name):
        return plain
    try:
        return find_table.table_in(data, name, chosen, source.sheet)
    except Unclear as unclear:
        # A sheet that is named for its week has another name in the next file.
        if source.sheet and source.sheet not in unclear.sheets and source.pk:
            return find_table.table_in(data, name, chosen, "")
        raise
