"""An answer for every waiting line, from stock, with the reason for it."""

import functools
import math
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from django.utils import timezone

from vendor_orders.line_values import LineAnswer, Reason
from vendor_orders.models import Answer, Pool
from vendor_orders.products.matching import Catalogue
from vendor_orders.products.prices import Prices
from vendor_orders.stock import ledger
from vendor_orders.stock.ledger import Doubt, Ledger, Position
from vendor_orders.workbench import allocation, open_lines, shortages
from vendor_orders.workbench.allocation import Claim, Grant, Why
from vendor_orders.workbench.open_lines import Want

UNMATCHED = "No product matches: name its SKU, or type an answer."
NO_COUNT = "Its stock is unknown: count it, or type an answer."
NO_SIZE = "Amazon gives no quantity in eaches, or in cases of a known size: type an answer."
LOOKS_SHORT = {
    doubt: f"It looks short, but {doubt}: count it, or type an answer." for doubt in Doubt
} | {Doubt.BEING_FREED: f"It looks short, but {Doubt.BEING_FREED}: wait, or type an answer."}
OVER_PINNED = "More is pinned than is free: lower a line, or correct the count."
STALE_PIN = "What is pinned does not add up to what is ordered: type it again."
OLD_PIN = "Amazon changed this line after it was pinned: check it, and pin it again."
PRICE_OFF = "The cost is not the agreed price: accept it, or reject the line."
GIVES_UP = "Stock no longer covers what it was promised."


@dataclass(frozen=True)
class Proposal:
    pool: Pool
    stock: Ledger
    wants: list[Want]
    today: date

    def position(self, want: Want) -> Position | None:
        return self.stock.positions.get(want.match.product_id or 0) if want.match else None

    def restock_on(self, want: Want) -> date | None:
        """The date to which its shortfall can be backordered, if it can."""
        product = position.product if (position := self.position(want)) else None
        if not want.backorder_allowed or (product and product.discontinued):
            return None
        days = (product and product.restock_on, want.earlier and want.earlier.answer.backordered_on)
        return next((day for day in days if day and day >= self.today), None)

    def reason(self, want: Want) -> str:
        position = self.position(want)
        if want.match and not position:
            return Reason.INVALID.value
        is_obsolete = position and position.product.discontinued
        return Reason.OBSOLETE.value if is_obsolete else Reason.UNAVAILABLE.value

    def completed(self, want: Want, accepted: int, *, may_backorder: bool = True) -> LineAnswer:
        """The shortfall is backordered where that is possible, and else rejected."""
        amount = want.amount or 0
        if accepted == amount:
            return _in_full(amount)
        day = self.restock_on(want) if may_backorder else None
        backordered = max(_most(want) - accepted, 0) if day else 0
        rejected = amount - accepted - backordered
        return LineAnswer(
            accepted=accepted,
            backordered=backordered,
            backordered_on=day if backordered else None,
            rejected=rejected,
            reason=self.reason(want) if rejected else "",
        )


@functools.lru_cache(maxsize=1024)
def _in_full(amount: int) -> LineAnswer:
    return LineAnswer(accepted=amount)


def _most(want: Want) -> int:
    """What was rejected stays so when Amazon changes a line. What it adds is open."""
    amount, earlier = want.amount or 0, want.earlier
    if not earlier:
        return amount
    if earlier.is_final:
        return 0
    if not earlier.answer.rejected:
        return amount
    return min(amount, earlier.answer.promised + max(amount - earlier.answer.total, 0))


def propose(pool: Pool, *, unsaved_pins: Mapping[int, Answer | None] | None = None) -> Proposal:
    """`unsaved_pins`, by line, replace the stored ones for a preview. None unpins its line."""
    catalogue = Catalogue(pool)
    waiting = open_lines.read(pool, catalogue)
    if unsaved_pins:
        for want in waiting:
            want.pin = unsaved_pins.get(want.pk, want.pin)
    asked_for = {want.match.product_id or 0 for want in waiting if want.match}
    stock = ledger.read(pool, also=asked_for, catalogue=catalogue)
    proposal = Proposal(pool, stock, waiting, timezone.localdate())
    _set_held(proposal)
    claims, exempt = [], set()
    for want in proposal.wants:
        if claim := _claim(proposal, want):
            claims.append(claim)
        else:
            _decide_without_stock(proposal, want)
            if not want.answer or want.answer.promised:
                exempt.add(_ship_to(want))
    free = {pk: position.free or 0 for pk, position in stock.positions.items()}
    if pool.minimum_value:
        exempt |= _without_minimum(proposal, claims, free)
    grants = allocation.allocate(
        claims, free, rule=pool.rule, minimum=pool.minimum_value, exempt=exempt
    )
    over_pinned = _over_pinned(claims, free)
    for want in proposal.wants:
        if grant := grants.get(want.pk):
            _decide(proposal, want, grant, over_pinned)
        if want.pin and want.answer and want.answer.total != want.amount:
            want.hold = STALE_PIN
        elif want.pin and want.pin.revision < want.revision:
            want.hold = OLD_PIN
        if want.earlier and not want.pin:
            _keep_terms(want, want.earlier.answer)
    _check_prices(proposal)
    return proposal


def _ship_to(want: Want) -> Hashable:
    return want.order.account_id, want.order.ship_to


def _set_held(proposal: Proposal) -> None:
    """Works out how much of its earlier promise each changed line may keep."""
    holding = [want for want in proposal.wants if want.pk in proposal.stock.holds and want.size]
    given_up = _given_up(proposal, holding)
    overdrawn: dict[int, int] = {}
    for want in reversed(holding):  # latest window first
        hold, position = proposal.stock.holds[want.pk], proposal.position(want)
        if position and position.counted is not None and want.match:
            # An awaited backorder, or units that an amendment is giving back, may not be there.
            product, pack = position.product.pk, want.match.pack
            left = overdrawn.get(product, position.overdrawn)
            missing = min(hold.most - hold.meant, math.ceil(left / pack))
            overdrawn[product] = max(left - missing * pack, 0)
            eaches = hold.most - missing - given_up.get(want.pk, 0)
        else:
            eaches = hold.meant - hold.overdue
        want.held, want.gives_up = eaches // (want.size or 1), bool(given_up.get(want.pk))


def _given_up(proposal: Proposal, holding: Sequence[Want]) -> dict[int, int]:
    """The eaches that each line loses because its product is short."""
    short = {one.product.pk for one in map(proposal.position, holding) if one and one.uncovered}
    if not short:
        return {}
    pins = {want.pk: want.pin for want in holding}
    plan = shortages.plan(proposal.pool, short, proposal.stock.catalogue, pins=pins)
    return {one.line.pk: one.given_up_eaches for one in plan.promises}


def _without_minimum(
    proposal: Proposal, claims: Sequence[Claim], free: Mapping[int, int]
) -> set[Hashable]:
    """The ship-tos that have a promise already, or whose value depends on stock in doubt."""
    asked = Counter[int]()
    for claim in claims:
        asked[claim.product] += max(claim.amount - claim.held, 0) * claim.size
    positions = proposal.stock.positions
    in_doubt = {pk for pk, units in asked.items() if units > free[pk] and positions[pk].doubt}
    return {claim.ship_to for claim in claims if claim.product in in_doubt} | {
        _ship_to(want)
        for want in proposal.wants
        if (want.pin and want.pin.values.promised)
        or (want.earlier and want.earlier.answer.promised)
    }


def _claim(proposal: Proposal, want: Want) -> Claim | None:
    position = proposal.position(want)
    if not position or position.counted is None or not want.amount or not want.size:
        return None
    return Claim(
        want.pk,
        position.product.pk,
        _most(want),
        want.stock_size,
        want.urgency,
        want.unit_value,
        want.currency,
        _ship_to(want),
        want.held,
        want.pin.accepted if want.pin else None,
    )


def _over_pinned(claims: Sequence[Claim], free: dict[int, int]) -> set[int]:
    pinned = Counter[int]()
    for claim in claims:
        if claim.pinned:
            pinned[claim.product] += max(claim.pinned - claim.held, 0) * claim.size
    return {product for product, units in pinned.items() if units > free[product]}


def _decide_without_stock(proposal: Proposal, want: Want) -> None:
    """A first rejection is final, so not knowing is never a reason for one."""
    if want.pin:
        want.answer, want.why = want.pin.values, Why.PINNED.value
    elif not want.amount or not want.size:
        want.hold = NO_SIZE
    elif want.earlier and want.held >= _most(want):
        want.answer, want.why = proposal.completed(want, _most(want)), Why.KEPT.value
    elif not want.match:
        want.hold = UNMATCHED
    elif not want.match.product_id:
        want.answer = proposal.completed(want, 0, may_backorder=False)
        want.why = "It is marked as not our product."
    else:
        want.hold = NO_COUNT


def _decide(proposal: Proposal, want: Want, grant: Grant, over_pinned: set[int]) -> None:
    want.why = grant.why.value
    if want.earlier and grant.amount == _most(want) != want.amount and not want.pin:
        want.why = "What was rejected before stays rejected."
    elif want.gives_up and grant.amount < _most(want) and not want.pin:
        want.why = GIVES_UP
    if want.pin:
        want.answer = want.pin.values
    else:
        is_dropped = grant.why is Why.BELOW_MINIMUM
        want.answer = proposal.completed(want, grant.amount, may_backorder=not is_dropped)
        position = proposal.position(want) if grant.amount < _most(want) else None
        if position and position.doubt and not is_dropped:
            want.answer, want.why, want.hold = None, "", LOOKS_SHORT[position.doubt]
    if over_pinned and want.match and want.match.product_id in over_pinned:
        want.hold = OVER_PINNED


def _keep_terms(want: Want, earlier: LineAnswer) -> None:
    """An amendment replaces the whole line, so it restates the date and cost that were given."""
    if want.answer:
        is_repriced = any(change["what"] == "cost" for change in want.changes)
        cost = None if is_repriced or earlier.cost == want.cost else earlier.cost
        want.answer = replace(want.answer, accepted_on=earlier.accepted_on, cost=cost)


def _check_prices(proposal: Proposal) -> None:
    """Accepting may lose money and rejecting is final, so a person decides."""
    prices = Prices(proposal.pool)
    for want in proposal.wants:
        if not want.weight_unit:
            want.agreed = prices.missed(want.match, want.order.vendor_code, want.cost)
        is_decided = want.pin or want.is_cost_accepted
        if want.agreed and not is_decided and want.answer and want.answer.promised:
            want.hold = want.hold or PRICE_OFF
