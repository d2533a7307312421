"""Likely causes of a shortage: an overage on another PO, or a mix-up of cases and units."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import NamedTuple

from sellerhub.bulk import Among
from sellerhub.ui.words import count
from vendor_invoices.deductions import matching
from vendor_invoices.deductions.matching import Match
from vendor_orders.models import Line
from vendor_orders.models.lines import OVER_RECEIVED
from vendor_shipments import description

OVERAGE_WITHIN = timedelta(days=60)  # between the two POs' dates
MOST_OVERAGES = 3


class Gap(NamedTuple):
    line: Line  # with its PO
    expected: int
    short: int


class Hint(NamedTuple):
    label: str
    text: str
    link: str = ""


def by_line(gaps: Sequence[Gap]) -> dict[int, list[Hint]]:
    """The hints for each line's gap, in a number of queries that depends only on the accounts."""
    if not gaps:
        return {}
    goods, overages = description.goods_of([gap.line for gap in gaps]), _overages(gaps)
    return {
        gap.line.pk: [
            *_on_other_orders(gap, overages[gap.line.order.account_id, gap.line.asin]),
            *_mix_ups(gap, goods[gap.line.pk].carton_size),
        ]
        for gap in gaps
    }


def _overages(gaps: Sequence[Gap]) -> dict[tuple[int, str], list[Match]]:
    asins = {gap.line.asin for gap in gaps} - {""}
    over = Line.objects.filter(OVER_RECEIVED, Among("asin", asins)).order_by()
    over = over.filter(record_accepted__gte=0)
    found = defaultdict(list)
    for match in matching.of_lines(list(over.values_list("pk", flat=True))):
        if match.over:
            found[match.line.order.account_id, match.line.asin].append(match)
    return found


def _on_other_orders(gap: Gap, overages: Sequence[Match]) -> Iterator[Hint]:
    order = gap.line.order
    near = [
        one
        for one in overages
        if (other := one.line.order) != order
        and other.ordered_at
        and order.ordered_at
        and abs(other.ordered_at - order.ordered_at) <= OVERAGE_WITHIN
    ]
    for one in sorted(near, key=lambda one: abs(one.over - gap.short))[:MOST_OVERAGES]:
        other = one.line.order
        same = ", exactly the number missing here" if one.over == gap.short else ""
        text = f"Amazon received {count(one.over, 'unit')} too many of {one.product} on PO {other}"
        yield Hint("Overage on another PO", f"{text}{same}.", other.get_absolute_url())


def _mix_ups(gap: Gap, carton_size: int | None) -> Iterator[Hint]:
    if text := mix_up(gap.expected, gap.short, gap.line.unit_size or 1, carton_size or 1):
        yield Hint("Case-size mix-up", text)


def mix_up(expected: int, short: int, case_size: int, carton_size: int) -> str:
    """How confusing the PO's case, our carton and a unit would give exactly this gap, if at all."""
    received = expected - short
    for name, size in (("case", case_size), ("carton", carton_size)):
        if size > 1 and received * size == expected:
            return (
                f"Amazon received {count(received, 'unit')} of {count(received, name)} of {size}: "
                f"it may have counted each {name} as one unit."
            )
        if size > 2 and short == size - 1 and expected >= size:
            return (
                f"The gap is one {name} of {size}, less one: "
                f"Amazon may have counted that {name} as one unit."
            )
    if 1 < case_size < carton_size and received * carton_size == expected * case_size:
        return f"Amazon may have counted each carton of {carton_size} as one case of {case_size}."
    return ""
