"""Recognising which system a stock file comes from, and opening it that system's way."""

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePath

from sellerhub.sheets import headings
from sellerhub.sheets.reading import Table, Unclear, read_table
from vendor_orders.models import Pool, Source
from vendor_orders.stock import columns

# The share of headings that two files of one source have in common: reports gain and lose columns.
LIKENESS = 0.6

_SAYS_AVAILABLE = re.compile(r"(?<![a-z])avail(able)?(?![a-z])", re.IGNORECASE)
_NO_QUANTITY = re.compile(r"\b(not|non|date|from|on|value|cost|online|is)\b|\?", re.IGNORECASE)


def keys_of(labels: Sequence[str]) -> list[str]:
    return sorted({headings.key(label) for label in labels if not label.startswith("(column")})


def recognise(
    pool: Pool, data: bytes, name: str, *, called: str = ""
) -> tuple[Source, Table | None]:
    """A stored source or an unsaved new one, and the table as it reads with nothing chosen."""
    table = None
    try:
        table = _read(data, name, {}, "")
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
    """`plain` saves reading the file again if the source chooses nothing."""
    if plain and not source.columns and source.sheet in ("", plain.sheet.name):
        return plain
    try:
        return _read(data, name, source.columns, source.sheet)
    except Unclear as unclear:
        # A sheet that is named for its week has another name in the next file.
        if source.sheet and source.sheet not in unclear.sheets and source.pk:
            return _read(data, name, source.columns, "")
        raise


def _read(data: bytes, name: str, chosen: Mapping[str, str], sheet: str) -> Table:
    def read(quantities: Sequence[str]) -> Table:
        wanted = {**columns.STOCK, "quantity": quantities}
        required = ["sku", "quantity"]
        return read_table(
            data, name=name, columns=wanted, required=required, chosen=chosen, sheet=sheet
        )

    try:
        table = read(columns.STOCK["quantity"])
    except Unclear as unclear:
        if len(offers := _available_among(unclear.labels)) != 1 or "quantity" in chosen:
            raise
        return read(offers)
    # An unusual heading that says "available" still beats the usual one for "on hand".
    is_available = not {*headings.keys(table.label("quantity"))}.isdisjoint(
        map(headings.key, columns.AVAILABLE)
    )
    offers = [] if is_available or "quantity" in chosen else _available_among(table.labels)
    if len(offers) > 1:
        rivals = " and ".join(f"“{one}”" for one in offers)
        text = (
            f"{name}, row {table.header.number}: {rivals} could each be the Available column. "
            "Choose one, or add a column “Available” with their sum."
        )
        raise Unclear(text, sheets=table.sheets, labels=table.labels)
    return read(offers) if offers else table


def _available_among(labels: Sequence[str]) -> list[str]:
    words = {label: re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", label) for label in labels}
    return [
        label
        for label, text in words.items()
        if _SAYS_AVAILABLE.search(text) and not _NO_QUANTITY.search(text)
    ]
