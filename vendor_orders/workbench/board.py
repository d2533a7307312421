"""The workbench's rows: one per product, across every PO."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from sellerhub.text import digest
from sellerhub.ui.filters import squeeze
from vendor_orders.stock.ledger import Position
from vendor_orders.workbench import proposals
from vendor_orders.workbench.open_lines import Want
from vendor_orders.workbench.proposals import Proposal

# Most pressing first. Each has its words and its tone.
FLAGS = {
    "unmatched": ("Unmatched", "act"),
    "no-count": ("Stock unknown", "act"),
    "check": ("Needs a look", "act"),
    "price": ("Price off", "warn"),
    "short": ("Short", "warn"),
    "discontinued": ("Discontinued", "warn"),
    "changed": ("Changed by Amazon", "busy"),
    "not-ours": ("Not ours", ""),
}
_HOLDS = {
    proposals.UNMATCHED: "unmatched",
    proposals.NO_COUNT: "no-count",
    **dict.fromkeys(proposals.LOOKS_SHORT.values(), "no-count"),
    proposals.PRICE_OFF: "price",
}


@dataclass(slots=True)
class Totals:
    """In units of the SKU."""

    ordered: int = 0
    accepted: int = 0
    backordered: int = 0
    rejected: int = 0
    values: dict[str, Decimal] = field(default_factory=dict)  # of what is accepted, by currency

    @property
    def short(self) -> int:
        return self.backordered + self.rejected

    @property
    def undecided(self) -> int:
        return max(self.ordered - self.accepted - self.short, 0)

    def add(self, other: "Totals") -> None:
        for name in ("ordered", "accepted", "backordered", "rejected"):
            setattr(self, name, getattr(self, name) + getattr(other, name))
        for currency, value in other.values.items():
            self.values[currency] = self.values.get(currency, 0) + value


@dataclass(slots=True)
class Row:
    key: str
    position: Position | None
    wants: Sequence[Want]
    totals: Totals
    flags: list[str]
    is_held: bool

    @property
    def id(self) -> str:
        """Its key, in a form that a page can use."""
        return digest(self.key)[:12]

    @property
    def name(self) -> str:
        first = self.wants[0]
        unnamed = first.asin or first.vendor_product_id or "No product id"
        return self.position.product.sku if self.position else unnamed

    @property
    def title(self) -> str:
        first = self.wants[0]
        if self.position:
            return self.position.product.title or first.asin
        return first.vendor_product_id if first.asin else ""

    @property
    def badges(self) -> list[tuple[str, str]]:
        pinned = [(f"{self.pinned:,} pinned", "")] if self.pinned else []
        return [FLAGS[flag] for flag in self.flags] + pinned

    @property
    def pinned(self) -> int:
        return sum(bool(want.pin) for want in self.wants)

    @property
    def free(self) -> int | None:
        return self.position.free if self.position else None

    @property
    def place(self) -> tuple[bool, int, int, str]:
        rank = list(FLAGS).index(self.flags[0]) if self.flags else len(FLAGS)
        return not self.is_held, rank, -self.totals.short, self.name

    def mentions(self, text: str) -> bool:
        names = {self.name, self.title}
        for want in self.wants:
            names.update((want.asin, want.vendor_product_id, want.order.number, want.order.ship_to))
        spellings = {text.strip().casefold(), squeeze(text).casefold()}
        return any(one in name.casefold() for name in names for one in spellings)


SORTS: dict[str, Callable[[Row], Any]] = {
    "product": lambda row: row.name.casefold(),
    "ordered": lambda row: -row.totals.ordered,
    "short": lambda row: -row.totals.short,
    "value": lambda row: -max(row.totals.values.values(), default=0),
}


def key_of(want: Want) -> str:
    match = want.match
    return f"p{match.product_id}" if match and match.product_id else f"c{want.code}"


def rows(proposal: Proposal) -> list[Row]:
    """Exceptions first."""
    groups = defaultdict(list)
    for want in proposal.wants:
        groups[key_of(want)].append(want)
    made = (_row(key, proposal.position(group[0]), group) for key, group in groups.items())
    return sorted(made, key=lambda row: row.place)


def _row(key: str, position: Position | None, group: Sequence[Want]) -> Row:
    totals, flags, is_held = Totals(), set(), False
    for want in group:
        size, answer = want.stock_size, want.answer
        totals.ordered += (want.amount or 0) * size
        if answer:
            totals.accepted += answer.accepted * size
            totals.backordered += answer.backordered * size
            totals.rejected += answer.rejected * size
            if value := want.unit_value:
                before = totals.values.get(want.currency, 0)
                totals.values[want.currency] = before + value * answer.accepted
        if want.hold:
            is_held = True
            flags.add(_HOLDS.get(want.hold, "check"))
        if want.agreed:
            flags.add("price")
        if want.changes or want.earlier:
            flags.add("changed")
    if not position:
        flags.add("not-ours" if group[0].match else "unmatched")
    elif position.product.discontinued:
        flags.add("discontinued")
    if position and totals.short:
        flags.add("short")
    return Row(key, position, group, totals, [one for one in FLAGS if one in flags], is_held)


def total(of: Iterable[Row]) -> Totals:
    totals = Totals()
    for row in of:
        totals.add(row.totals)
    return totals
