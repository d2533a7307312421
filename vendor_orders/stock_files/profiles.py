"""Recognising which system a stock file comes from, and opening it that system's way."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath

from sellerhub.imports import layouts
from sellerhub.sheets.kinds import Choices
from sellerhub.sheets.reading import Table, Unclear
from vendor_orders.models import Pool, Source
from vendor_orders.stock_files import columns, table, units

# Beside each role's heading, a source's `columns` hold the sizes of its units and its encoding.
_UNIT, _ENCODING = "unit:", "encoding:"


def choices_of(source: Source, encoding: str = "") -> Choices:
    """What was chosen for the source. `encoding` is one that is chosen for this very file."""
    chosen = {role: label for role, label in source.columns.items() if role in columns.STOCK.roles}
    return Choices(chosen, source.sheet, encoding, source.columns.get(_ENCODING, ""))


def choose(source: Source, choices: Choices) -> None:
    """Put a person's new choices on top of the source's. They are saved with an import."""
    source.sheet = choices.sheet or source.sheet
    source.columns |= choices.columns
    if choices.encoding:
        source.columns[_ENCODING] = choices.encoding


def unit_sizes(source: Source) -> dict[str, units.Size]:
    said = source.columns.items()
    return {name.removeprefix(_UNIT): size for name, size in said if name.startswith(_UNIT)}


def set_unit_sizes(source: Source, sizes: Mapping[str, units.Size | None]) -> None:
    """None forgets a unit's size."""
    said = source.columns | {_UNIT + units.key(unit): size for unit, size in sizes.items()}
    source.columns = {name: value for name, value in said.items() if value is not None}


def recognise(pool: Pool, data: bytes, name: str, *, called: str = "") -> Source:
    """Find the file's source, or make an unsaved one."""
    known = list(Source.objects.filter(pool=pool).order_by("-used_at"))
    if called:
        return next((one for one in known if one.name == called), Source(pool=pool, name=called))
    if found := layouts.recognise(
        data, name, columns.STOCK, known, lambda one: (one.headings, choices_of(one).usual_encoding)
    ):
        return found
    stem, taken = PurePath(name).stem[:90] or "stock", {one.name for one in known}
    names = (stem, *(f"{stem} {number}" for number in range(2, len(taken) + 3)))
    return Source(pool=pool, name=next(one for one in names if one not in taken))


def open_table(data: bytes, name: str, source: Source, encoding: str = "") -> Table:
    choices = choices_of(source, encoding)
    try:
        return table.read(data, name, choices)
    except Unclear as unclear:
        # A sheet that is named for its week has another name in the next file.
        if source.sheet and source.sheet not in unclear.sheets and source.pk:
            return table.read(data, name, replace(choices, sheet=""))
        raise
