"""Proposing an answer for every open line from stock, with the reason for it."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

from django.utils import timezone

from sellerhub import scope
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Answer, Pool
from vendor_orders.products.matching import Catalogue
from vendor_orders.products.prices import Prices
from vendor_orders.stock import ledger
from vendor_orders.workbench import allocation, blockers, open_lines, shortages
from vendor_orders.workbench.allocation import Demand, Explanation, Share
from vendor_orders.workbench.open_lines import OpenLine
from vendor_orders.workbench.pool_proposal import Proposal, most_acceptable

NO_LONGER_COVERED = "Stock no longer covers what it was promised."


def propose(pool: Pool, *, unsaved_answers: Mapping[int, Answer | None] | None = None) -> Proposal:
    """Propose an answer for each of the pool's open lines that is in scope. Saves nothing.

    Stock is shared out among all the pool's accounts, so the answers are the same whoever asks.
    For a preview, `unsaved_answers` replace the stored manual answers by line id. None clears one.
    """
    whole, ids = _for_all_accounts(pool, unsaved_answers), scope.visible()
    return whole if ids is None else whole.only(lambda order: order.account_id in ids)


@scope.everything()
def _for_all_accounts(pool: Pool, unsaved_answers: Mapping[int, Answer | None] | None) -> Proposal:
    catalogue = Catalogue(pool)
    waiting = open_lines.read(pool, catalogue)
    if unsaved_answers:
        for line in waiting:
            line.manual = unsaved_answers.get(line.pk, line.manual)
    asked_for = {line.match.product_id or 0 for line in waiting if line.match}
    stock = ledger.read(pool, also=asked_for, catalogue=catalogue)
    proposal = Proposal(pool, stock, waiting, timezone.localdate())
    _set_reserved(proposal)
    demands, exempt = [], set()
    for line in proposal.open_lines:
        if demand := _demand(proposal, line):
            demands.append(demand)
        else:
            _decide_without_stock(proposal, line)
            if not line.answer or line.answer.promised:
                exempt.add(_ship_to(line))
    free = {pk: position.free or 0 for pk, position in stock.positions.items()}
    if pool.minimum_value:
        exempt |= _without_minimum(proposal, demands, free)
    shares = allocation.allocate(
        demands, free, rule=pool.rule, minimum=pool.minimum_value, exempt=exempt
    )
    over_committed = _over_committed(demands, free)
    for line in proposal.open_lines:
        if share := shares.get(line.pk):
            _decide(proposal, line, share, over_committed)
        if line.manual and line.answer and line.answer.total != line.amount:
            line.blocker = blockers.MANUAL_WRONG_TOTAL
        elif line.manual and line.manual.revision < line.revision:
            line.blocker = blockers.MANUAL_OUTDATED
        if line.earlier and not line.manual:
            _keep_terms(line, line.earlier.answer)
    _check_gone(proposal)
    _check_prices(proposal)
    return proposal


def _ship_to(line: OpenLine) -> Hashable:
    return line.order.account_id, line.order.ship_to


def _set_reserved(proposal: Proposal) -> None:
    """Work out how much of its earlier promise each changed line may keep."""
    reserving = [
        line for line in proposal.open_lines if line.pk in proposal.stock.reservations and line.size
    ]
    given_up = _given_up(proposal, reserving)
    over_reserved: dict[int, int] = {}
    for line in reversed(reserving):  # latest window first
        reservation, position = proposal.stock.reservations[line.pk], proposal.position(line)
        if position and position.counted is not None and line.match:
            # An awaited backorder, or units that an amendment is giving back, may not be there.
            product, pack = position.product.pk, line.match.pack
            left = over_reserved.get(product, position.over_reserved)
            missing = min(reservation.at_most - reservation.required, math.ceil(left / pack))
            over_reserved[product] = max(left - missing * pack, 0)
            eaches = reservation.at_most - missing - given_up.get(line.pk, 0)
        else:
            eaches = reservation.required - reservation.overdue
        line.reserved, line.is_cut = eaches // (line.size or 1), bool(given_up.get(line.pk))


def _given_up(proposal: Proposal, reserving: Sequence[OpenLine]) -> dict[int, int]:
    """The eaches that each line loses because its product is short."""
    short = {one.product.pk for one in map(proposal.position, reserving) if one and one.uncovered}
    if not short:
        return {}
    manual = {line.pk: line.manual for line in reserving}
    plan = shortages.plan(proposal.pool, short, proposal.stock.catalogue, manual_answers=manual)
    return {one.line.pk: one.given_up_eaches for one in plan.promises}


def _without_minimum(
    proposal: Proposal, demands: Sequence[Demand], free: Mapping[int, int]
) -> set[Hashable]:
    """The ship-tos that have a promise already, or whose value depends on stock in doubt."""
    asked = Counter[int]()
    for demand in demands:
        asked[demand.product] += max(demand.amount - demand.reserved, 0) * demand.size
    positions = proposal.stock.positions
    in_doubt = {pk for pk, units in asked.items() if units > free[pk] and positions[pk].doubt}
    return {demand.ship_to for demand in demands if demand.product in in_doubt} | {
        _ship_to(line)
        for line in proposal.open_lines
        if (line.manual and line.manual.values.promised)
        or (line.earlier and line.earlier.answer.promised)
    }


def _demand(proposal: Proposal, line: OpenLine) -> Demand | None:
    """What the line asks of stock, or None if its product, stock or quantity is unknown."""
    position = proposal.position(line)
    if not position or position.counted is None or not line.amount or not line.size:
        return None
    return Demand(
        line.pk,
        position.product.pk,
        most_acceptable(line),
        line.stock_size,
        line.urgency,
        line.unit_value,
        line.currency,
        _ship_to(line),
        line.reserved,
        line.manual.accepted if line.manual else None,
        tuple(at and at.date() for at in (line.order.window_start, line.order.window_end)),
    )


def _over_committed(demands: Sequence[Demand], free: dict[int, int]) -> set[int]:
    """The products whose manual answers accept more than is free."""
    manual = Counter[int]()
    for demand in demands:
        if demand.manual:
            manual[demand.product] += max(demand.manual - demand.reserved, 0) * demand.size
    return {product for product, units in manual.items() if units > free[product]}


def _decide_without_stock(proposal: Proposal, line: OpenLine) -> None:
    """Decide a line that has no usable stock level.

    A first rejection is final, so missing information blocks the line and never rejects it.
    """
    if line.manual:
        line.answer, line.why = line.manual.values, Explanation.MANUAL.value
    elif not line.amount or not line.size:
        line.blocker = blockers.NO_SIZE
    elif line.earlier and line.reserved >= most_acceptable(line):
        line.answer, line.why = (
            proposal.completed(line, most_acceptable(line)),
            Explanation.KEPT.value,
        )
    elif not line.match:
        line.blocker = blockers.UNMATCHED
    elif not line.match.product_id:
        line.answer = proposal.completed(line, 0, may_backorder=False)
        line.why = "It is marked as not our product."
    else:
        line.blocker = blockers.STOCK_UNKNOWN


def _decide(proposal: Proposal, line: OpenLine, share: Share, over_committed: set[int]) -> None:
    line.why = share.why.value
    if line.earlier and share.amount == most_acceptable(line) != line.amount and not line.manual:
        line.why = "What was rejected before stays rejected."
    elif line.is_cut and share.amount < most_acceptable(line) and not line.manual:
        line.why = NO_LONGER_COVERED
    if line.manual:
        line.answer = line.manual.values
    else:
        is_dropped = share.why is Explanation.BELOW_MINIMUM
        line.answer = proposal.completed(line, share.amount, may_backorder=not is_dropped)
        position = proposal.position(line) if share.amount < most_acceptable(line) else None
        if position and position.doubt and not is_dropped:
            line.answer, line.why, line.blocker = None, "", blockers.LOOKS_SHORT[position.doubt]
    if over_committed and line.match and line.match.product_id in over_committed:
        line.blocker = blockers.MANUAL_EXCEEDS_FREE


def _keep_terms(line: OpenLine, earlier: LineAnswer) -> None:
    """Restate the earlier date and cost, because an amendment replaces the whole line."""
    if line.answer:
        is_repriced = any(change["what"] == "cost" for change in line.changes)
        cost = None if is_repriced or earlier.cost == line.cost else earlier.cost
        line.answer = replace(line.answer, accepted_on=earlier.accepted_on, cost=cost)


def _check_gone(proposal: Proposal) -> None:
    """Block rejections for a shortage that may only be goods which have left already."""
    rejecting = [
        (line, position.product.pk)
        for line in proposal.open_lines
        if line.answer and line.answer.rejected and not (line.manual or line.blocker)
        if line.answer.promised < most_acceptable(line)
        if (position := proposal.position(line)) and position.uncovered
    ]
    if not rejecting:
        return
    products = {product for _, product in rejecting}
    stock = ledger.of_products(proposal.pool, products, catalogue=proposal.stock.catalogue)
    for line, product in rejecting:
        if product in stock.perhaps_gone:
            line.answer, line.why, line.blocker = None, "", blockers.MAY_HAVE_LEFT


def _check_prices(proposal: Proposal) -> None:
    """Block lines with a price mismatch: accepting may lose money, and rejecting is final."""
    prices = Prices(proposal.pool)
    for line in proposal.open_lines:
        if not line.weight_unit:
            line.agreed = prices.mismatch(
                line.match, line.order.vendor_code, line.cost, line.units_priced
            )
        is_decided = line.manual or line.is_cost_accepted
        if line.agreed and not is_decided and line.answer and line.answer.promised:
            line.blocker = line.blocker or blockers.PRICE_MISMATCH
