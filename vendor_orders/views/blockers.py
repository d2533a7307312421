"""Grouping blocked POs by cause, since one wrong price can block a hundred."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from vendor_orders.models import Pool, PurchaseOrder
from vendor_orders.workbench import board
from vendor_orders.workbench.review import Outgoing


@dataclass
class Cause:
    """One reason why POs cannot be sent, with the lines that it affects."""

    product: str  # "" if it concerns a whole PO
    text: str
    url: str  # of the product's lines, if the workbench has them
    lines: list[tuple[PurchaseOrder, str]] = field(default_factory=list)

    @property
    def first_order(self) -> PurchaseOrder:
        return self.lines[0][0]


def causes(pool: Pool, blocked: Iterable[Outgoing]) -> list[Cause]:
    """The causes, in the order of the first PO that each blocks."""
    found: dict[tuple[str, str, str], Cause] = {}
    for one in blocked:
        asins = {state.line.key: state.line.asin for state in one.line_states}
        open_lines = {line.key: line for line in one.open_lines}
        for finding in one.blockers:
            line = open_lines.get(finding.line)
            product = (line and line.match and line.match.sku) or asins.get(finding.line, "")
            about = (product, finding.text, board.key_of(line) if line else "")
            if about not in found:
                url = pool.url("workbench-lines", row=about[2]) if line else ""
                found[about] = Cause(product, finding.text, url)
            found[about].lines.append((one.order, finding.line))
    return list(found.values())
