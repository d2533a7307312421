"""Reading a packing list into shipments. A bad row spoils only its own. Makes no queries."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import NamedTuple

from sellerhub.errors import Problem
from sellerhub.sheets.cells import Row
from sellerhub.sheets.reading import Table
from sellerhub.text import digest
from vendor_shipments.packing_lists.cells import Cells
from vendor_shipments.packing_lists.columns import KIND, PRODUCT_ROLES
from vendor_shipments.ssccs import numbers as ssccs

MOST_SHIPMENTS, MOST_POS = 1_000, 5_000  # in one file
_ALSO_ON_PAGES = {"scac", "pro", "bill_of_lading", "arn", "shipped_at", "delivery_at", "tracking"}


class Entry(NamedTuple):
    """One product in one carton."""

    row: int
    carton: str
    po: str
    asin: str
    barcode: str
    sku: str
    eaches: int
    lot: str
    expiry: date | None


class Given(NamedTuple):
    """A value that several rows may repeat, and the first row that has it."""

    value: str | datetime
    row: int


@dataclass
class Listed:
    """One shipment's rows. What is true of it all, or of a carton, is needed on only one row."""

    identifier: str
    entries: list[Entry] = field(default_factory=list)
    # By role and what it is true of: a carton's name, a pallet's, or "" for the shipment.
    given: dict[tuple[str, str], Given] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)

    def text(self, role: str, of: str = "") -> str:
        return str(self.given[role, of].value) if (role, of) in self.given else ""

    @property
    def details(self) -> dict[str, str | datetime]:
        """The shipment's own fields that the file fills."""
        return {role: one.value for (role, of), one in self.given.items() if not of}

    @property
    def columns(self) -> list[str]:
        """The roles that the file fills, of those that a person can also type on a page."""
        return sorted(_ALSO_ON_PAGES & {role for role, _ in self.given})

    @property
    def digest(self) -> str:
        """The same in any order of rows. It omits the invoice number, which no notice carries."""
        given = [(key, str(one.value)) for key, one in self.given.items()]
        parts = [one[1:] for one in self.entries] + [
            one for one in given if one[0][0] != "invoice_number"
        ]
        return digest("\n".join(sorted(map(repr, parts))))

    def refuse(self, row: int, text: str) -> None:
        self.errors.append(f"Row {row}: {text}")


def read(table: Table) -> list[Listed]:
    if not table.columns.keys() & PRODUCT_ROLES:
        text = f"{table.name} has no column headed “ASIN”, “SKU” or “Barcode”: add one."
        raise table.unclear(text, *PRODUCT_ROLES)
    for role, most in (("shipment", MOST_SHIPMENTS), ("po", MOST_POS)):
        if len({table.text(row, role) for row in table.rows}) > most:
            raise Problem(
                f"{table.name} has more than {most:,} values in {table.label(role)}, which is the "
                "limit: split it into smaller files."
            )
    cells, shipments, strays = Cells(table), dict[str, Listed](), []
    above: Listed | None = None
    for row in table.rows:
        if _is_total(cells, row):
            continue
        if cells.is_blank(row, "shipment"):
            strays.append((row, above))
            continue
        try:
            identifier = cells.code(row, "shipment")
        except Problem:
            identifier = table.text(row, "shipment")[:40]  # `_read_row` reports it
        above = shipments.setdefault(identifier, Listed(identifier))
        with _noting(above, table):
            _read_row(cells, row, above)
    _refuse_for_strays(cells, strays, shipments)
    if not shipments:
        raise Problem(f"{table.name} has no shipments: export it again.")
    return list(shipments.values())


def _is_total(cells: Cells, row: Row) -> bool:
    """Whether it is a total or a remark: it names no product, and lacks a PO or a shipment."""
    return all(cells.is_blank(row, role) for role in PRODUCT_ROLES) and (
        cells.is_blank(row, "po") or cells.is_blank(row, "shipment")
    )


@contextmanager
def _noting(listed: Listed, table: Table) -> Iterator[None]:
    try:
        yield
    except Problem as problem:
        listed.errors.append(str(problem).replace(f"{table.name}, row", "Row", 1))


def _refuse_for_strays(
    cells: Cells, strays: list[tuple[Row, Listed | None]], shipments: dict[str, Listed]
) -> None:
    """A row that names no shipment stops those that it may belong to, or they would go short.

    They are the shipment above it, and any with the same PO.
    """
    by_po = defaultdict[str, set[str]](set)
    for name, listed in shipments.items():
        for entry in listed.entries:
            by_po[entry.po].add(name)
    first_rows: dict[str, int] = {}
    for row, above in strays:
        suspects = by_po[cells.table.text(row, "po").upper()]
        if not (suspects or above):
            raise cells.lacks(row, cells.table.label("shipment"))
        for name in [*suspects, above.identifier] if above else suspects:
            first_rows.setdefault(name, row.number)
    for name, number in first_rows.items():
        text = "it names no shipment, and may belong to this one. Name the shipment on every row."
        shipments[name].refuse(number, text)


def _read_row(cells: Cells, row: Row, listed: Listed) -> None:
    cells.required(row, "shipment")
    for role in ("pro", "bill_of_lading", "invoice_number"):
        _note_shared(listed, row, role, "", cells.code(row, role))
    _note_shared(listed, row, "arn", "", cells.reference(row, "arn"))
    _note_shared(listed, row, "scac", "", cells.code(row, "scac").upper())
    for role in ("shipped_at", "delivery_at"):
        _note_shared(listed, row, role, "", cells.moment(row, role))
    if not (eaches := cells.eaches(row)):
        return
    carton, pallet_sscc = cells.required(row, "carton"), cells.sscc(row, "pallet_sscc")
    pallet = cells.code(row, "pallet") or pallet_sscc
    _note_shared(listed, row, "pallet", carton, pallet)
    _note_shared(listed, row, "pallet_sscc", pallet, pallet_sscc or _as_sscc(pallet))
    _note_shared(listed, row, "sscc", carton, cells.sscc(row, "sscc") or _as_sscc(carton))
    _note_shared(listed, row, "tracking", carton, cells.reference(row, "tracking"))
    # Beside an ASIN, a barcode that a spreadsheet has rounded is not needed.
    asin = cells.code(row, "asin").upper()
    barcode, sku = (
        "" if asin and cells.table.is_mangled(row, role) else cells.code(row, role)
        for role in ("barcode", "sku")
    )
    if not (asin or barcode or sku):
        raise cells.lacks(row, "ASIN, SKU or barcode")
    po, lot = cells.required(row, "po").upper(), cells.code(row, "lot")
    listed.entries.append(
        Entry(row.number, carton, po, asin, barcode, sku, eaches, lot, cells.day(row, "expiry"))
    )


def _as_sscc(name: str) -> str:
    """Some warehouses name a carton or pallet by the SSCC on its label."""
    code = ssccs.normalised(name)
    return code if ssccs.is_valid(code) else ""


def _note_shared(
    listed: Listed, row: Row, role: str, of: str, value: str | datetime | None
) -> None:
    if not value:
        return
    first = listed.given.setdefault((role, of), Given(value, row.number))
    if first.value != value:
        what = f"{'pallet' if role == 'pallet_sscc' else 'carton'} {of}" if of else "this shipment"
        raise Problem(
            f"Row {row.number}: {KIND.labels[role]} differs from row {first.row}, and {what} can "
            "have only one. Correct one of the rows."
        )
