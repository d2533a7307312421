"""Promising more than there is: preventing it, and alerting when a count reveals it."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.ui.words import count
from vendor_orders.acknowledgements.preflight import Finding
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Line, Pool, Product
from vendor_orders.products.matching import Catalogue
from vendor_orders.stock import ledger
from vendor_orders.stock.ledger import Position
from vendor_orders.stock.reservations import Hold

KIND = "stock_short"
STOCK_RULE = 0  # ours, beside Amazon's thirteen


class _Step(NamedTuple):
    """One line of an answer, beside the stock of its product."""

    line: Line
    position: Position
    hold: Hold
    pack: int
    accepted: int  # eaches


def _steps(pool: Pool, lines: Sequence[Line], answers: Mapping[str, LineAnswer]) -> Iterator[_Step]:
    """The answered lines whose product has a known stock level."""
    if not Product.objects.filter(pool=pool, counted__isnull=False).exists():
        return
    catalogue = Catalogue(pool)
    matches = [catalogue.match(line.asin, line.vendor_product_id) for line in lines]
    products = {match.product_id or 0 for match in matches if match}
    stock = ledger.of_products(pool, products, catalogue=catalogue)
    for line, match in zip(lines, matches, strict=True):
        if line.key not in answers or not match or not match.product_id:
            continue
        position, hold = stock.positions[match.product_id], stock.holds.get(line.pk, Hold(0, 0, 0))
        if position.counted is not None:
            accepted = line.eaches(answers[line.key].accepted) or 0
            yield _Step(line, position, hold, match.pack, accepted)


def beyond_free(
    pool: Pool, lines: Sequence[Line], answers: Mapping[str, LineAnswer]
) -> list[Finding]:
    """One PO's lines that would take more than is free. Stock that is unknown stops nothing."""
    taken, findings = Counter[int](), []
    for line, position, hold, pack, accepted in _steps(pool, lines, answers):
        # Beyond what it has accepted now, a line holds only what is really in stock.
        held = max(hold.most * pack - position.overdrawn, (hold.meant - hold.overdue) * pack)
        if (more := accepted * pack - held) > 0:
            product = position.product
            left = max((position.free or 0) - taken[product.pk], 0)
            taken[product.pk] += more
            if more > left:
                text = (
                    f"This takes {count(more, 'unit')} of {product}, with {left:,} "
                    "free: accept fewer, or correct its count under Products."
                )
                findings.append(Finding(STOCK_RULE, line.key, text, "accepted"))
    return findings


def still_short(
    pool: Pool, lines: Sequence[Line], answers: Mapping[str, LineAnswer]
) -> list[Finding]:
    """Warnings for the lines that keep units of a product which would stay short."""
    steps, given_up = list(_steps(pool, lines, answers)), Counter[int]()
    for step in steps:
        given_up[step.position.product.pk] += max(step.hold.meant - step.accepted, 0) * step.pack
    findings = []
    for step in steps:
        product = step.position.product
        if step.accepted and (left := step.position.short - given_up[product.pk]) > 0:
            text = f"{product} would still be {count(left, 'unit')} short of what is promised."
            findings.append(Finding(STOCK_RULE, step.line.key, text, blocks=False))
    return findings


def in_words(position: Position) -> str:
    return f"{position.product} is {count(position.short, 'unit')} short of what is promised."


def refresh_alerts() -> None:
    counted = Product.objects.filter(counted__isnull=False).values("pool")
    reconcile(
        KIND,
        [
            Cause(position.product.subject, in_words(position), pool.url("amendments"))
            for pool in Pool.objects.filter(pk__in=counted)
            for position in ledger.read(pool).positions.values()
            if position.short
        ],
    )
