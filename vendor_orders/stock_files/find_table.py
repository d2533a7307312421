"""Finding a stock file's table. Where no usual heading fits, a column's words and cells decide."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from sellerhub.sheets import headings
from sellerhub.sheets.cells import as_text
from sellerhub.sheets.files import read_sheets
from sellerhub.sheets.reading import Table, Unclear, find_table
from vendor_orders.stock_files import columns, layouts

# Best first: the usual headings, then the words that give an unusual one away.
_TIERS: dict[str, list[tuple[Sequence[str], str]]] = {
    "sku": [(columns.SKU_BY_NAME, "sku"), (columns.SKU_PERHAPS, "")],
    "quantity": [
        (columns.AVAILABLE, "avail(able)?|fulfillable|sellable|unallocated"),
        (columns.ON_HAND, "on hand|in stock|stock level|current (quantity|qty|stock)"),
    ],
}
_SOMETHING_ELSE = re.compile(
    r"\b(not|non|date|from|value|cost|price|online|is|low|min|max|days|weeks|reorder|"
    r"parent|customer|name|description|status|type)\b|\bon\b(?! hand)",
    re.IGNORECASE,
)
# A remark in brackets can turn a usual heading into something else: "Stock (EUR)".
_OTHER_MEASURE = re.compile(
    r"[(\[](?![^)\]]*\b(?:less|minus|net|excl\w*|incl\w*|after|without|not)\b|[^)\]]* - )[^)\]]*"
    r"(?:[$€£¥%]|\b(?:usd|eur|gbp|value|cost|wert|days|weeks|tage|min|max|reserved|allocated|"
    r"committed|damaged|blocked|on order|ordered|incoming|in transit|sold)\b)",
    re.IGNORECASE,
)
_MONEY, _WHOLE = re.compile(r"[$€£¥]"), re.compile(r"[0-9]{1,9}")
_FLAG_OR_DATE = re.compile(r"y|n|yes|no|true|false|ja|nein|oui|non|\d+([-/.])\d\d?\1\d+", re.I)
_SAMPLE = 200


def table_in(data: bytes, name: str, chosen: Mapping[str, str], sheet: str) -> Table:
    known = [*chosen.values(), *(one for names in columns.STOCK.values() for one in names)]
    sheets = read_sheets(data, name=name, known=set(map(headings.key, known)))
    roles = [role for role in _TIERS if role not in chosen]

    def find(**names: Sequence[str]) -> Table:
        wanted = {**columns.STOCK, **names}
        return find_table(
            sheets, name=name, columns=wanted, required=list(_TIERS), chosen=chosen, sheet=sheet
        )

    try:
        table = find()
    except Unclear as unclear:
        labels, found = unclear.labels, None
        with suppress(Unclear):
            found = find(**{role: _candidates(role, labels)[0] for role in roles})
        if not found:
            raise
        table = found
    best = {role: _best(table, role) for role in roles}
    if any(names is not columns.STOCK[role] for role, names in best.items()):
        table = find(**best)
    if "quantity" in roles:
        _require_whole_count(table)
    return layouts.flattened(table)


def _candidates(role: str, labels: Sequence[str]) -> tuple[Sequence[str], bool]:
    """The headings to look for, and whether they are rivals that a person must choose between."""
    keys = {key for label in labels for key in headings.keys(label)}
    for names, words in _TIERS[role]:
        if usual := [name for name in names if headings.key(name) in keys]:
            return usual, False
        if worded := [label for label in labels if words and _says(label, words)]:
            return worded, len(worded) > 1
    return columns.STOCK[role], False


def _says(label: str, words: str) -> bool:
    text = re.sub(r"[-_]|(?<=[a-z])(?=[A-Z])", " ", label)
    return bool(re.search(rf"\b({words})\b", text, re.I) and not _SOMETHING_ELSE.search(text))


def _best(table: Table, role: str) -> Sequence[str]:
    labels = [label for index, label in enumerate(table.labels) if _could_be(table, index, role)]
    names, are_rivals = _candidates(role, labels)
    if are_rivals:
        rivals = " and ".join(f"“{one}”" for one in names)
        what = columns.LABELS[role]
        raise _unclear(table, f"{rivals} could each be the {what} column. Choose one")
    if names is columns.STOCK[role] and role == "quantity" and "?" in table.label(role):
        raise _unclear(table, f"“{table.label(role)}” is a yes or no. Add the quantity")
    return names


def _texts(table: Table, index: int) -> list[str]:
    rows = table.rows[:_SAMPLE]
    return [text for row in rows for cell in row.cells[index:][:1] if (text := as_text(cell))]


def _is_other_measure(table: Table, index: int) -> bool:
    is_money = any(map(_MONEY.search, _texts(table, index)))
    return is_money or bool(_OTHER_MEASURE.search(table.labels[index]))


def _require_whole_count(table: Table) -> None:
    if _is_other_measure(table, table.columns["quantity"]):
        raise _unclear(table, f"“{table.label('quantity')}” is no count of stock. Choose a column")
    # Beside "Cases", a column "Units" is either all the stock or only what is loose.
    keys = [headings.key(label) for label in table.labels]
    if headings.key(table.label("quantity")) != "units" or "cases" not in keys:
        return
    both = replace(table, columns={**table.columns, "cases": keys.index("cases")})
    for row in table.rows:
        units, cases = both.text(row, "quantity"), both.text(row, "cases")
        if all(map(_WHOLE.fullmatch, (units, cases))) and int(units) < int(cases):
            words = f"row {row.number} has fewer units than cases. Add a column with the total"
            raise _unclear(table, f"“{table.label('quantity')}” may be the loose units: {words}")


def _could_be(table: Table, index: int, role: str) -> bool:
    label, texts = table.labels[index], _texts(table, index)
    if role == "quantity":
        if _is_other_measure(table, index):
            return False
        return "?" not in label and not (texts and all(map(_FLAG_OR_DATE.fullmatch, texts)))
    counts_rows = len(texts) > 1 and texts == [str(n) for n in range(1, len(texts) + 1)]
    return not counts_rows or headings.key(label) not in map(headings.key, columns.SKU_PERHAPS)


def _unclear(table: Table, words: str) -> Unclear:
    text = f"{table.name}, row {table.header.number}: {words}."
    return Unclear(text, sheets=table.sheets, labels=table.labels)
