"""When a count no longer covers what was promised: which sent answers to amend."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date

from django.utils import timezone

from sellerhub.outbox import states
from vendor_orders import standing
from vendor_orders.models import Line, Pool, Product
from vendor_orders.standing import Standing
from vendor_orders.stock import ledger
from vendor_orders.stock.ledger import Ledger, Position
from vendor_orders.terms import LineAnswer, Reason
from vendor_orders.workbench import cuts, review, wants
from vendor_orders.workbench.cuts import Offer
from vendor_orders.workbench.review import Outgoing


@dataclass(frozen=True)
class Amendments:
    shortages: list[tuple[Position, int]]  # each with the units that no amendment can make up
    outgoing: list[Outgoing]


def _backorder_day(line: Line, product: Product) -> date | None:
    day = product.restock_on
    is_possible = line.backorder_allowed and not product.discontinued
    return day if is_possible and day and day > timezone.localdate() else None


def _offer(one: Standing, product: Product, stock: Ledger) -> Offer | None:
    line, size = one.line, one.line.ordered.eaches_per_unit
    if not size or not one.match or one.changed_since_answer:
        return None
    # Accepted to backordered keeps the quantities, so it is still open after the 48 hours.
    if not line.order.takes_changes and not _backorder_day(line, product):
        return None
    amount = min(one.settled.accepted, stock.holds[line.pk].outstanding // size)
    return (
        Offer(line.pk, line.order_id, product.pk, amount, size * one.match.pack) if amount else None
    )


def _amended(one: Standing, product: Product, cut: int) -> LineAnswer:
    was = one.settled
    # Amazon's record of an answer from Vendor Central has no reason, and ours must give one.
    reason = was.reason or Reason.UNAVAILABLE.value
    less = replace(was, accepted=was.accepted - cut, reason=reason)
    if day := _backorder_day(one.line, product):
        later = max(day, was.backordered_on or day)
        return replace(less, backordered=was.backordered + cut, backordered_on=later)
    reason = Reason.OBSOLETE.value if product.discontinued else reason
    return replace(less, rejected=was.rejected + cut, reason=reason)


def propose(pool: Pool) -> Amendments:
    everything = ledger.read(pool)
    lacking = [pk for pk, position in everything.positions.items() if position.short]
    if not lacking:
        return Amendments([], [])
    stock = ledger.of_products(pool, lacking, catalogue=everything.catalogue)
    short = {pk: position for pk, position in stock.positions.items() if position.short}
    products = {line: short[pk].product for pk in short for line in stock.lines[pk]}
    found = Line.objects.filter(pk__in=products).select_related("order__account")
    # The latest window is cut first: it has the best chance of new stock.
    lines = sorted(found.defer("order__raw"), key=lambda one: wants.by_window(one.order))[::-1]
    orders = {line.order_id: line.order for line in lines}
    last = review.latest(list(orders.values()))
    busy = {key for key, one in last.items() if one.state in states.ON_ITS_WAY}
    standings, offers = {}, []
    for one in standing.of_lines(lines):
        line, order = one.line, one.line.order
        one.match = stock.catalogue.match(line.asin, line.vendor_product_id)
        is_free = order.account.is_connected and (order.account_id, order.number) not in busy
        if is_free and (offer := _offer(one, products[line.pk], stock)):
            standings[line.pk] = one
            offers.append(offer)
    chosen = cuts.choose(offers, {pk: position.short for pk, position in short.items()})
    made_up = Counter[int]()
    for offer in offers:
        made_up[offer.product] += chosen.get(offer.key, 0) * offer.size
    decided = {pk: _amended(standings[pk], products[pk], cut) for pk, cut in chosen.items()}
    amended = {standings[pk].line.order_id for pk in chosen}
    soonest = sorted((orders[pk] for pk in amended), key=lambda one: (str(one.ordered_at), one.pk))
    outgoing = review.check(soonest, decided)
    for sent in outgoing:
        for stands, _ in sent.going:
            stands.match = stock.catalogue.match(stands.line.asin, stands.line.vendor_product_id)
    return Amendments(
        [(position, max(position.short - made_up[pk], 0)) for pk, position in short.items()],
        outgoing,
    )
