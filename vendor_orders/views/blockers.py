"""What holds POs back, by cause: one wrong price can hold a hundred."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from vendor_orders.models import Pool, PurchaseOrder
from vendor_orders.workbench import board
from vendor_orders.workbench.review import Outgoing


@dataclass
class Cause:
    product: str  # "" if it concerns a whole PO
    text: str
    url: str  # of the product's lines, if the workbench has them
    lines: list[tuple[PurchaseOrder, str]] = field(default_factory=list)


def causes(pool: Pool, held: Iterable[Outgoing]) -> list[Cause]:
    """In the order of the first PO that each holds."""
    found: dict[tuple[str, str, str], Cause] = {}
    for one in held:
        asins = {stands.line.key: stands.line.asin for stands in one.standings}
        wants = {want.key: want for want in one.wants}
        for finding in one.blockers:
            want = wants.get(finding.line)
            product = (want and want.match and want.match.sku) or asins.get(finding.line, "")
            about = (product, finding.text, board.key_of(want) if want else "")
            if about not in found:
                url = pool.url("workbench-lines", row=about[2]) if want else ""
                found[about] = Cause(product, finding.text, url)
            found[about].lines.append((one.order, finding.line))
    return list(found.values())
