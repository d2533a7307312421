"""The preflight rules about what a shipment holds, and how it is packed."""

from collections import Counter
from collections.abc import Iterator

from django.utils import timezone

from sellerhub.ui.words import count, some
from vendor_orders.quantities.to_ship import ToShip
from vendor_shipments.description import Goods
from vendor_shipments.notices.findings import Finding, Rule
from vendor_shipments.notices.notice import Notice

LABELS_OUTDATED = Finding(
    Rule.CARTONS_ADD_UP,
    "It changed after its labels were printed. Print them again, so that they match.",
    blocks=False,
)


def findings(notice: Notice) -> Iterator[Finding]:
    for rule in (_orders, _quantities, _priced_by_weight, _cartons, _ssccs, _lots):
        yield from rule(notice)


def name_of(goods: Goods) -> str:
    return f"PO {goods.po_number}, {goods.product_code}"


def _orders(notice: Notice) -> Iterator[Finding]:
    shipment = notice.shipment
    for order in notice.described.orders:
        for what, ours, theirs in (
            ("ship-to", shipment.ship_to, order.ship_to),
            ("vendor code", shipment.vendor_code, order.vendor_code),
        ):
            if not theirs:
                yield Finding(Rule.ONE_DELIVERY, f"PO {order} names no {what}.")
            elif ours != theirs:
                text = f"Amazon changed the {what} of PO {order} from {ours} to {theirs}."
                yield Finding(Rule.ONE_DELIVERY, f"{text} Update the shipment on its page.")


def _quantities(notice: Notice) -> Iterator[Finding]:
    unconfirmed = []
    for goods, eaches in notice.described.totals.items():
        if not goods.line:
            text = f"{name_of(goods)}: the PO no longer has this line. Take it out."
            yield Finding(Rule.WITHIN_ACCEPTED, text)
            continue
        one = notice.quantities[goods.line.pk]
        if eaches > (most := _most(notice, one)):
            text = f"{name_of(goods)}: {count(eaches, 'unit')} packed, but {_why(one, most)}."
            yield Finding(Rule.WITHIN_ACCEPTED, text)
        elif not one.is_confirmed and not _is_on_record(one):
            unconfirmed.append(one.line.order)
    for order in dict.fromkeys(unconfirmed):
        text = f"Amazon's record does not show the acknowledgement of PO {order} yet."
        link = (f"Open PO {order}", order.get_absolute_url())
        yield Finding(
            Rule.WITHIN_ACCEPTED, text, order.subject in notice.orders_in_doubt, link=link
        )


def _most(notice: Notice, one: ToShip) -> int:
    """The most of a line that this shipment may state, beside all else that has left."""
    others = one.shipped.without(notice.shipment.departure_source)
    if notice.history.maybe_taken:  # Amazon's figures may count this shipment's own units
        return max(one.promised - others.recorded, 0)
    return 0 if one.line.order.is_closed else max(one.promised - others.gone, 0)


def _why(one: ToShip, most: int) -> str:
    if one.line.is_cancelled:
        return "Amazon has cancelled the line"
    if one.line.order.is_closed and not most:
        return "the PO is closed"
    return f"only {most:,} accepted and not yet shipped"


def _is_on_record(one: ToShip) -> bool:
    return (one.line.eaches(one.line.record_accepted) or 0) >= one.promised


def _priced_by_weight(notice: Notice) -> Iterator[Finding]:
    """A carton's weight includes its packaging, so it cannot stand for the weight that is paid."""
    weighed = (one for one in notice.described.totals if one.line and one.line.weight_unit)
    if products := some("product", (one.product_code for one in weighed)):
        text = (
            f"Amazon pays for {products} by weight, and this notice states only units. "
            "To state the weight, make the notice in Vendor Central."
        )
        yield Finding(Rule.CARTONS_ADD_UP, text, blocks=False)


def _cartons(notice: Notice) -> Iterator[Finding]:
    cartons = notice.described.cartons
    split: dict[Goods, list[str]] = {}
    for carton in cartons:
        for item in carton.items:
            if item.eaches % item.goods.case_size:
                split.setdefault(item.goods, []).append(carton.name)
    for goods, names in split.items():
        text = f"{name_of(goods)}: Amazon ordered cases of {goods.case_size}, and one is split in"
        yield Finding(Rule.CARTONS_ADD_UP, f"{text} {some('carton', names)}.")
    if not cartons:
        yield Finding(Rule.CARTONS_ADD_UP, "It has no cartons.")
    if notice.shipment.are_labels_outdated:
        yield LABELS_OUTDATED
    loose = some("carton", (one.name for one in cartons if one.pallet_number is None))
    if notice.described.pallets and loose:
        text = f"Every carton must be on a pallet, or none. There is no pallet for {loose}."
        yield Finding(Rule.PALLETS_OR_LOOSE, text)


def _ssccs(notice: Notice) -> Iterator[Finding]:
    """That each SSCC is valid and unused was checked when it was stored."""
    cartons = some("carton", (one.name for one in notice.described.cartons if not one.sscc))
    pallets = some("pallet", (one.name for one in notice.described.pallets if not one.sscc))
    if not (cartons or pallets):
        return
    said = f"There is no SSCC for {' or '.join(filter(None, (cartons, pallets)))}."
    if notice.terms.gs1_prefix:
        yield Finding(Rule.SSCCS, f"{said} Open the shipment to issue them, and print its labels.")
    else:
        text = (
            f"{said} Without a GS1 prefix for vendor code {notice.terms}, or SSCCs from a packing "
            "list, make the notice in Vendor Central and mark the shipment as shipped here."
        )
        yield Finding(Rule.SSCCS, text, link=("Set a GS1 prefix", notice.terms.get_absolute_url()))


def _lots(notice: Notice) -> Iterator[Finding]:
    today = timezone.localdate(notice.now)
    found: dict[tuple[Goods, str, bool], list[str]] = {}
    for carton in notice.described.cartons:
        lots = Counter(goods for goods, *_ in {(one.goods, *one[2:]) for one in carton.items})
        for item in carton.items:
            goods, expiry = item.goods, item.expiry
            faults = {
                ("needs a lot and an expiry date in", True): item.lacks_lot,
                ("may have only one lot and expiry date in", True): lots[goods] > 1,
                ("has expired in", False): expiry and expiry < today,
            }
            for fault in filter(faults.get, faults):
                found.setdefault((goods, *fault), []).append(carton.name)
    for (goods, what, blocks), names in found.items():
        yield Finding(Rule.LOTS, f"{name_of(goods)} {what} {some('carton', names)}.", blocks)
