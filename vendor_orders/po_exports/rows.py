"""What is read from a PO export, and the copy of its cells that each PO keeps."""

import json
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import Enum
from typing import Any

from sellerhub.sheets.cells import Cell
from sellerhub.spapi.vendor_shapes import Price, Quantity


class Status(Enum):
    UNCONFIRMED = "unconfirmed"
    CONFIRMED = "confirmed"
    CLOSED = "closed"


@dataclass(frozen=True, kw_only=True)
class ExportRow:
    """One PO line. The amounts from `accepted` to `cancelled` are in the unit of `ordered`."""

    number: int  # as a spreadsheet shows it
    cells: list[Cell]
    asin: str
    external_id: str  # "" if a spreadsheet has rounded it
    vendor_sku: str
    status: Status
    ordered: Quantity
    accepted: int | None
    asn: int | None
    received: int | None
    cancelled: int | None
    cost: Price
    backorder_allowed: bool
    # Only its accepted quantity says that it is confirmed: nothing is received or remains to be.
    is_only_filled_in: bool

    @property
    def is_answered(self) -> bool:
        return self.status is not Status.UNCONFIRMED

    def eaches(self, amount: int | None) -> int | None:
        return Quantity(amount, self.ordered.unit, self.ordered.unit_size).eaches


@dataclass(frozen=True, kw_only=True)
class ExportOrder:
    number: str
    vendor_code: str
    ship_to: str
    ordered_on: date | None
    window_kind: str
    window_start: date | None
    window_end: date | None
    rows: list[ExportRow]

    @property
    def ordered_eaches(self) -> int:
        return sum(row.ordered.eaches or 0 for row in self.rows)

    @property
    def accepted_eaches(self) -> int | None:
        """None while the PO is unconfirmed."""
        answered = [row.eaches(row.accepted) or 0 for row in self.rows if row.is_answered]
        return sum(answered) if answered else None


@dataclass(frozen=True)
class Layout:
    """The export's columns, which a confirmation file repeats."""

    headings: list[str]
    columns: dict[str, int]  # by role
    is_csv: bool
    sheet: str = ""


@dataclass(frozen=True)
class Export:
    name: str
    layout: Layout
    orders: list[ExportOrder]
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class SavedRows:
    """One PO's rows as they were last exported. They are stored as JSON in `PurchaseOrder.raw`."""

    layout: Layout
    cells: dict[str, list[Cell]]  # by line key

    def dumps(self) -> str:
        saved = {"layout": vars(self.layout), "cells": self.cells}
        return json.dumps(saved, default=_tagged, ensure_ascii=False)

    @classmethod
    def loads(cls, raw: bytes | memoryview | None) -> "SavedRows":
        saved = json.loads(bytes(raw or b""))
        cells = {key: [_untagged(cell) for cell in row] for key, row in saved["cells"].items()}
        return cls(Layout(**saved["layout"]), cells)


def _tagged(cell: Decimal | date) -> dict[str, str]:
    return {"number" if isinstance(cell, Decimal) else "date": str(cell)}


def _untagged(cell: Any) -> Cell:
    if isinstance(cell, str):
        return cell
    return Decimal(cell["number"]) if "number" in cell else date.fromisoformat(cell["date"])
