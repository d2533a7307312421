"""What other apps add to a PO's page, each in its `register.py`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from vendor_orders.models import PurchaseOrder


@dataclass(frozen=True, kw_only=True)
class Section:
    """A part of the page below the lines, such as the PO's shipments.

    Its template gets `order` and `rows`. Without rows it is left out. An open page reads them
    again when the PO changes, and every minute.
    """

    template: str
    rows: Callable[[PurchaseOrder], Sequence[object]]
    order: int


@dataclass(frozen=True, kw_only=True)
class Column:
    """A quantity that follows Received, such as Invoiced. It is marked where it is not Shipped."""

    label: str
    eaches: Callable[[PurchaseOrder], Mapping[int, int]]  # by line id


SECTIONS: list[Section] = []
COLUMNS: list[Column] = []
