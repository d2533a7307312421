"""Recognising a product whose SKU a file spells differently."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from sellerhub.sheets.cells import Row
from sellerhub.sheets.reading import Table
from sellerhub.ui.words import count

PLACE_ROLES = ("warehouse", "area", "bin", "lot")
_NUMBER = re.compile(r"0*([0-9]+)(?:\.0)?")


def merged(
    table: Table, rows: Mapping[str, Sequence[Row]], known: Collection[str]
) -> tuple[dict[str, list[Row]], list[str]]:
    """Each SKU's rows under the spelling that its product has, and notes on what that changed."""
    meant = _by_letter_case(table, rows, known) | _by_number(rows, known)
    products: dict[str, list[Row]] = defaultdict(list)
    for sku, own in rows.items():
        products[meant.get(sku, sku)] += own
    notes = [
        f"{count(len(meant), 'SKU is', 'SKUs are')} spelled differently in the file: "
        f"{spelled} was taken as {sku}."
        for spelled, sku in list(meant.items())[:1]
    ]
    alike = _grouped({*products, *known})
    twins = [
        alike[sku.casefold()] for sku in products if sku not in known and alike[sku.casefold()][1:]
    ]
    notes += [
        f"{' and '.join(skus[:3])} differ only in letter case, and count as separate products. "
        "If they are one, spell them alike."
        for skus in twins[:1]
    ]
    return products, notes


def folded(table: Table, row: Row, *roles: str) -> tuple[str, ...]:
    """A row's texts in these columns, case-folded for comparison."""
    return tuple(table.text(row, role).casefold() for role in roles)


def _grouped(skus: Collection[str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for sku in sorted(skus):
        groups[sku.casefold()].append(sku)
    return groups


def _by_letter_case(
    table: Table, rows: Mapping[str, Sequence[Row]], known: Collection[str]
) -> dict[str, str]:
    """Map ab-1 to AB-1, unless the products or the file show that they are different."""
    products, meant = _grouped(known), dict[str, str]()
    for key, skus in _grouped(rows).items():
        owners = products.get(key, [])
        if len(owners) < 2 and not (skus[1:] and _are_apart(table, [rows[sku] for sku in skus])):
            owner = (owners or skus)[0]
            meant |= {sku: owner for sku in skus if sku != owner}
    return meant


def _are_apart(table: Table, spellings: Sequence[Sequence[Row]]) -> bool:
    """Whether two spellings are different products: described differently, or in one place."""

    def values(own: Sequence[Row], *roles: str) -> set[tuple[str, ...]]:
        return {folded(table, row, *roles) for row in own}

    every = [row for own in spellings for row in own]
    if any(len(values(every, role) - {("",)}) > 1 for role in ("title", "barcode", "asin")):
        return True
    places = sum(len(values(own, *PLACE_ROLES)) for own in spellings)
    return places > len(values(every, *PLACE_ROLES))


def _by_number(skus: Collection[str], known: Collection[str]) -> dict[str, str]:
    """Map 4711 to 004711, or 4711.0 to 4711, if only one product fits.

    Spreadsheets drop leading zeros, and scripts add decimals.
    """
    products, meant = defaultdict(list), defaultdict(list)
    for sku in known:
        if sku not in skus and (number := _NUMBER.fullmatch(sku)):
            products[number[1]].append(sku)
    for sku in skus:
        number = _NUMBER.fullmatch(sku)
        if number and sku not in known and sku[0] != "0" and len(products[number[1]]) == 1:
            meant[products[number[1]][0]].append(sku)
    return {spelled[0]: sku for sku, spelled in meant.items() if len(spelled) == 1}
