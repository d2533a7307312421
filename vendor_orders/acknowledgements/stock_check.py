"""Checking that an acknowledgement promises no more than is in stock."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from sellerhub.ui.words import count
from vendor_orders.acknowledgements.findings import Finding
from vendor_orders.acknowledgements.line_state import LineState
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Count, Line, Pool, Product, PurchaseOrder
from vendor_orders.products.matching import Catalogue
from vendor_orders.stock import ledger
from vendor_orders.stock.ledger import Position
from vendor_orders.stock.reservations import Reservation


class _StockedLine(NamedTuple):
    """One line of an answer, beside the stock of its product."""

    line: Line
    position: Position
    reservation: Reservation
    pack: int
    accepted: int  # eaches


def _stocked_lines(
    pool: Pool,
    lines: Sequence[Line],
    answers: Mapping[str, LineAnswer],
    catalogue: Catalogue | None = None,
) -> Iterator[_StockedLine]:
    """The answered lines whose product has a known stock level."""
    if not Product.objects.filter(pool=pool, counted__isnull=False).exists():
        return
    catalogue = catalogue or Catalogue(pool)
    matches = [catalogue.match(line.asin, line.vendor_product_id) for line in lines]
    products = {match.product_id or 0 for match in matches if match}
    stock = ledger.of_products(pool, products, catalogue=catalogue)
    for line, match in zip(lines, matches, strict=True):
        if line.key not in answers or not match or not match.product_id:
            continue
        position = stock.positions[match.product_id]
        reservation = stock.reservations.get(line.pk, Reservation(0, 0, 0))
        if position.counted is not None:
            accepted = line.eaches(answers[line.key].accepted) or 0
            yield _StockedLine(line, position, reservation, match.pack, accepted)


def newly_taken(
    pool: Pool,
    lines: Sequence[Line],
    answers: Mapping[str, LineAnswer],
    catalogue: Catalogue | None = None,
) -> Iterator[tuple[Line, Position, int]]:
    """Each line that accepts more than it holds, with its product's stock and the units more."""
    for line, position, reservation, pack, accepted in _stocked_lines(
        pool, lines, answers, catalogue
    ):
        # A line keeps what it has accepted. Beyond that, it keeps only what is really in stock.
        reserved = max(
            reservation.at_most * pack - position.over_reserved,
            (reservation.required - reservation.overdue) * pack,
        )
        if (more := accepted * pack - reserved) > 0:
            yield line, position, more


def beyond_free(
    pool: Pool,
    lines: Sequence[Line],
    answers: Mapping[str, LineAnswer],
    catalogue: Catalogue | None = None,
) -> list[Finding]:
    """Find one PO's lines that would take more than is free. Unknown stock blocks nothing."""
    taken, findings = Counter[int](), []
    for line, position, more in newly_taken(pool, lines, answers, catalogue):
        product = position.product
        left = max((position.free or 0) - taken[product.pk], 0)
        taken[product.pk] += more
        if more > left:
            text = (
                f"This takes {count(more, 'unit')} of {product}, with {left:,} "
                "free: accept fewer, or correct its stock level under Products."
            )
            findings.append(Finding(None, line.key, text, "accepted"))
    return findings


def still_short(
    pool: Pool, lines: Sequence[Line], answers: Mapping[str, LineAnswer]
) -> list[Finding]:
    """Warnings for the lines that keep units of a product which would stay short."""
    stocked, given_up = list(_stocked_lines(pool, lines, answers)), Counter[int]()
    for one in stocked:
        given_up[one.position.product.pk] += (
            max(one.reservation.required - one.accepted, 0) * one.pack
        )
    findings = []
    for one in stocked:
        product = one.position.product
        if one.accepted and (left := one.position.short - given_up[product.pk]) > 0:
            text = f"{product} would still be {count(left, 'unit')} short of what is promised."
            findings.append(Finding.note(one.line.key, text))
    return findings


def changes_since(moment: datetime) -> dict[tuple[int, str], int]:
    """The changes to stock levels that were made or undone since then, with their pools' ids."""
    changes = Count.objects.filter(at__gt=moment).exclude(state=Count.State.PREVIEW)
    return {(pk, state): pool for pk, state, pool in changes.values_list("pk", "state", "pool")}


def new_shortage(
    order: PurchaseOrder,
    before: Sequence[LineState],
    answers: Mapping[str, LineAnswer],
    changes: Mapping[tuple[int, str], int],
) -> str:
    """Describe a shortage that these `changes_since` leave, or return "" if there is none.

    `before` is the state of the lines without these answers. Only lines that accept more than
    before are checked, so an amendment that lowers a line is always sent.
    """
    pool = Pool.objects.of(order.account)
    if pool.pk not in changes.values():
        return ""
    raised = [
        one.line
        for one in before
        if one.line.key in answers
        and answers[one.line.key].accepted > (one.effective.promised if one.effective else 0)
    ]
    catalogue = Catalogue(pool)
    matches = (catalogue.match(line.asin, line.vendor_product_id) for line in raised)
    products = {match.product_id for match in matches if match and match.product_id}
    for position in ledger.of_products(pool, products, catalogue=catalogue).positions.values():
        if position.short:
            return (
                f"The stock level of {position.product} changed first, and is "
                f"{count(position.short, 'unit')} short of what this would promise."
            )
    return ""
