"""The workbench's rows: one per product, across every PO."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from sellerhub.text import digest
from sellerhub.ui import tags
from sellerhub.ui.filters import clean_identifier
from vendor_orders.stock.ledger import Position
from vendor_orders.workbench import blockers
from vendor_orders.workbench.open_lines import OpenLine
from vendor_orders.workbench.pool_proposal import Proposal

# Most pressing first. Each has its words and its tone.
FLAGS = {
    "unmatched": ("Unmatched", "act"),
    "no-count": ("Stock unknown", "act"),
    "check": ("Needs a look", "act"),
    "price": ("Price mismatch", "warn"),
    "short": ("Short", "warn"),
    "discontinued": ("Discontinued", "warn"),
    "changed": ("Changed by Amazon", "busy"),
    "not-ours": ("Not ours", ""),
}
_FLAG_OF_BLOCKER = {
    blockers.UNMATCHED: "unmatched",
    blockers.STOCK_UNKNOWN: "no-count",
    **dict.fromkeys(blockers.LOOKS_SHORT.values(), "no-count"),
    blockers.PRICE_MISMATCH: "price",
}


@dataclass(slots=True)
class Totals:
    """In units of the SKU."""

    ordered: int = 0
    accepted: int = 0
    backordered: int = 0
    rejected: int = 0
    values: dict[str, Decimal] = field(default_factory=dict)  # of what is accepted, by currency
    rejected_values: dict[str, Decimal] = field(default_factory=dict)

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
            _add(self.values, currency, value)
        for currency, value in other.rejected_values.items():
            _add(self.rejected_values, currency, value)


def _add(values: dict[str, Decimal], currency: str, value: Decimal) -> None:
    values[currency] = values.get(currency, 0) + value


@dataclass(slots=True)
class Row:
    """One product, or one unmatched code, with all its open lines."""

    key: str
    position: Position | None
    open_lines: Sequence[OpenLine]
    totals: Totals
    flags: list[str]
    is_blocked: bool
    kept_for_others: int  # of the free units, for POs that are not shown

    @property
    def id(self) -> str:
        """The row's key in a form that is safe as an HTML id."""
        return digest(self.key)[:12]

    @property
    def name(self) -> str:
        first = self.open_lines[0]
        unnamed = first.asin or first.vendor_product_id or "No product id"
        return self.position.product.sku if self.position else unnamed

    @property
    def title(self) -> str:
        first = self.open_lines[0]
        if self.position:
            return self.position.product.title or first.asin
        return first.vendor_product_id if first.asin else ""

    @property
    def badges(self) -> list[tuple[str, str]]:
        manual = [(f"{self.manual_count:,} set by hand", "")] if self.manual_count else []
        return [FLAGS[flag] for flag in self.flags] + manual

    @property
    def manual_count(self) -> int:
        return sum(bool(line.manual) for line in self.open_lines)

    @property
    def free(self) -> int | None:
        return self.position.free if self.position else None

    @property
    def giveaway(self) -> str:
        """What Amazon's price gives away on the units that are proposed."""
        return self._in_words(lambda line: line.giveaway)

    @property
    def giveaway_in_full(self) -> str:
        return self._in_words(lambda line: (line.unit_giveaway or Decimal()) * (line.amount or 0))

    @property
    def ordered_value(self) -> str:
        return self._in_words(lambda line: (line.unit_value or Decimal()) * (line.amount or 0))

    def _in_words(self, value_of: Callable[[OpenLine], Decimal]) -> str:
        """The sum over the lines, such as "5.00 EUR and 2.00 USD". Empty if it is nothing."""
        values: dict[str, Decimal] = {}
        for line in self.open_lines:
            if value := value_of(line):
                _add(values, line.currency, value)
        return " and ".join(tags.money(values[currency], currency) for currency in sorted(values))

    @property
    def sort_key(self) -> tuple[bool, int, int, str]:
        rank = list(FLAGS).index(self.flags[0]) if self.flags else len(FLAGS)
        return not self.is_blocked, rank, -self.totals.short, self.name

    def mentions(self, text: str) -> bool:
        """Whether a search for this text finds the row."""
        names = {self.name, self.title}
        for line in self.open_lines:
            names.update((line.asin, line.vendor_product_id))
            names.update((line.order.number, line.order.ship_to, line.order.vendor_code))
        spellings = {text.strip().casefold(), clean_identifier(text).casefold()}
        return any(one in name.casefold() for name in names for one in spellings)


SORTS: dict[str, Callable[[Row], Any]] = {
    "product": lambda row: row.name.casefold(),
    "ordered": lambda row: -row.totals.ordered,
    "short": lambda row: -row.totals.short,
    "value": lambda row: -max(row.totals.values.values(), default=0),
}


def key_of(line: OpenLine) -> str:
    """The key of the line's row: p and the product's id, or c and the unmatched code."""
    match = line.match
    return f"p{match.product_id}" if match and match.product_id else f"c{line.code}"


def rows(proposal: Proposal) -> list[Row]:
    """Group the proposal's lines into rows, with those that need a person first."""
    groups = defaultdict(list)
    for line in proposal.open_lines:
        groups[key_of(line)].append(line)
    made = (_row(proposal, key, group) for key, group in groups.items())
    return sorted(made, key=lambda row: row.sort_key)


def _row(proposal: Proposal, key: str, group: Sequence[OpenLine]) -> Row:
    position = proposal.position(group[0])
    totals, flags, is_blocked = Totals(), set(), False
    for line in group:
        size, answer = line.stock_size, line.answer
        totals.ordered += (line.amount or 0) * size
        if answer:
            totals.accepted += answer.accepted * size
            totals.backordered += answer.backordered * size
            totals.rejected += answer.rejected * size
            if value := line.unit_value:
                _add(totals.values, line.currency, value * answer.accepted)
                if answer.rejected:
                    _add(totals.rejected_values, line.currency, line.rejected_value)
        if line.blocker:
            is_blocked = True
            flags.add(_FLAG_OF_BLOCKER.get(line.blocker, "check"))
        if line.agreed:
            flags.add("price")
        if line.changes or line.earlier:
            flags.add("changed")
    if not position:
        flags.add("not-ours" if group[0].match else "unmatched")
    elif position.product.discontinued:
        flags.add("discontinued")
    if position and totals.short:
        flags.add("short")
    kept = proposal.kept_for_others.get(position.product.pk, 0) if position else 0
    in_order = [one for one in FLAGS if one in flags]
    return Row(key, position, group, totals, in_order, is_blocked, kept)


def total(of: Iterable[Row]) -> Totals:
    totals = Totals()
    for row in of:
        totals.add(row.totals)
    return totals
