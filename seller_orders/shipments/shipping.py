"""Deciding to confirm a shipment: what may ship, how much is left, and who has to agree."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Prefetch, QuerySet
from django.utils import timezone

from seller_orders.case_outcomes import Ending
from seller_orders.cases import actions
from seller_orders.facts import Channel, Facts, Status, names
from seller_orders.models import Order, Package, outgoing
from seller_orders.models.cases import whereabouts
from seller_orders.shipments import carriers, tracking_numbers
from sellerhub.accounts import clients
from sellerhub.errors import Problem
from sellerhub.outbox import actions as outbox_actions
from sellerhub.outbox.models import NO_PREVIOUS
from sellerhub.outbox.states import IN_DOUBT
from sellerhub.spapi.client import timestamp
from sellerhub.staff.models import User
from sellerhub.subjects import Subject

# Amazon edits the package that has the same number, and other tools count from 1.
FIRST_NUMBER = 1001
_BETWEEN = ", package "


class NeedsOverride(Problem):
    """Only a person's reason lets it through."""


class AlreadyConfirmed(Problem):
    """A double click, or the same file again."""


class BadTracking(Problem):
    """What was given as a tracking number is none."""


class NoCarrier(Problem):
    """What was given as a carrier names none."""


class SharedTracking(Problem):
    """Another order has the tracking number, which is right only if both are in one parcel."""


@dataclass(kw_only=True)
class Parcel:
    """One package to confirm. It takes its carrier and tracking number as they were typed."""

    carrier: str
    tracking: str
    quantities: Mapping[str, int]  # by item id
    method: str = ""
    shipped_at: datetime | None = None

    def __post_init__(self) -> None:
        self.carrier = carriers.spelt(self.carrier)
        self.tracking = tracking_numbers.tidy(self.tracking)


def order_id_of(subject: Subject) -> str:
    return subject.key.rpartition(_BETWEEN)[0]


def why_not(facts: Facts) -> str:
    if facts.channel == Channel.AMAZON:
        return "Amazon fulfils this order, and confirms its shipment itself."
    if facts.status in (Status.CANCELLED, Status.SHIPPED):
        return f"The order is already {facts.status}."
    if facts.status not in (Status.UNSHIPPED, Status.PARTIALLY_SHIPPED):
        return (
            f"Amazon has not released it for shipping ({facts.amazon_status or 'no status yet'})."
        )
    return ""


def objection(order: Order, quantities: Mapping[str, int]) -> str:
    """What the order's case has against shipping these."""
    case = getattr(order, "case", None)
    if case and case.is_open:
        return "The order is on hold." if case.is_hold_alone else "The buyer asks to cancel it."
    if unwanted := [item for item in order.left_out if quantities.get(item.item_id)]:
        return f"The buyer asks to cancel {names(unwanted)}."
    return ""


def excess(facts: Facts, quantities: Mapping[str, int], left: Mapping[str, int]) -> str:
    skus = {item.item_id: item.sku for item in facts.items}
    for item_id, quantity in quantities.items():
        if quantity > (most := max(left.get(item_id, 0), 0)):
            return (
                f"That is {quantity} of {skus.get(item_id) or item_id}, with {most} left to ship."
            )
    return ""


def standing(order: Order) -> list[Package]:
    return list(order.packages.standing().select_related("submission").order_by("pk"))


def with_packages(order_ids: Collection[str]) -> QuerySet[Order]:
    """These orders, with their standing packages and `is_cancelling`, in three queries."""
    packages = Package.objects.standing().select_related("submission").order_by("pk")
    orders = Order.objects.filter(order_id__in=order_ids).in_full()
    return orders.prefetch_related(Prefetch("packages", packages)).annotate(**whereabouts())


def left_to_ship(order: Order, packages: Sequence[Package]) -> dict[str, int]:
    """Amazon's count may or may not hold our packages yet, so the larger of the two stands."""
    ours: Counter[str] = Counter()
    for package in {package.number: package for package in packages}.values():
        ours.update(package.quantities)
    return {
        item.item_id: max((item.quantity or 0) - max(item.shipped or 0, ours[item.item_id]), 0)
        for item in order.items.all()
    }


def usual_contents(order: Order, packages: Sequence[Package]) -> dict[str, int]:
    """Everything that is left, but for the items that the buyer no longer wants."""
    case, facts = getattr(order, "case", None), order.facts
    asked = facts.requested_items if case and case.is_open and facts.asks_for_part else []
    unwanted = {item.item_id for item in [*asked, *order.left_out]}
    left = left_to_ship(order, packages)
    return {item_id: units for item_id, units in left.items() if units and item_id not in unwanted}


def settled(packages: Sequence[Package]) -> list[Package]:
    """Those that cannot be sent again, which only one in doubt can."""
    latest = {package.tracking: package for package in packages}
    return [package for package in latest.values() if package.submission.state not in IN_DOUBT]


def check(
    order: Order, parcels: Sequence[Parcel], packages: Sequence[Package], *, is_cancelling: bool
) -> None:
    """Raise unless the parcels may be confirmed. NeedsOverride comes only if all else is well."""
    trackings = {parcel.tracking for parcel in parcels}
    if again := trackings & {package.tracking for package in settled(packages)}:
        raise AlreadyConfirmed(f"Tracking number {min(again)} is already confirmed or on its way.")
    rest = [package for package in packages if package.tracking not in trackings]
    clients.require_connected(order.account)
    if is_cancelling:
        raise Problem(actions.CANCEL_IN_FLIGHT)
    total = _total(parcels)
    if refusal := why_not(order.facts) or excess(order.facts, total, left_to_ship(order, rest)):
        raise Problem(refusal)
    if not all(parcel.quantities for parcel in parcels):
        raise Problem("The package is empty: give a quantity for at least one item that is left.")
    for parcel in parcels:
        _check_label(order, parcel)
    if refusal := objection(order, total):
        raise NeedsOverride(refusal)


def _check_label(order: Order, parcel: Parcel) -> None:
    if refusal := tracking_numbers.why_not(parcel.tracking, order.order_id):
        raise BadTracking(f"“{parcel.tracking[:80]}” {refusal}.")
    if not carriers.is_named(parcel.carrier):
        raise NoCarrier("Give the carrier's own name, even if Amazon does not list it.")


def shared_warning(order: Order, numbers: Collection[str]) -> str:
    """Name the other orders that have one of these tidy tracking numbers, or return ""."""
    for number, order_ids in sorted(tracking_numbers.orders_with(numbers).items()):
        if others := order_ids - {order.order_id}:
            named = f"order{'s' if len(others) > 1 else ''} {tracking_numbers.list_orders(others)}"
            return f"Tracking number {number} is also on {named}."
    return ""


def confirm(
    order_pk: int,
    parcels: Sequence[Parcel],
    *,
    user: User | None,
    override: str = "",
    seen: str = "",
    shared: Collection[str] = (),
) -> None:
    """Put all of the parcels in the outbox, or raise and put none. Every route comes this way.

    An override closes the case, which `seen` has to match. `shared` has the tracking numbers that
    the person knows to be on other orders too.
    """
    with actions.working_on(order_pk) as order:
        try:
            check(order, parcels, standing(order), is_cancelling=actions.is_cancelling(order))
        except NeedsOverride:
            if not (override and user and seen == actions.seen_mark(order)):
                raise
            total = _total(parcels)
            has_unwanted = any(total[item.item_id] for item in order.facts.requested_items)
            is_rest = Ending.SHIP_REST in actions.choices(order.case) and not has_unwanted
            ending = Ending.SHIP_REST if is_rest else Ending.SHIPPED
            actions.decide(order.case, ending, f"Confirmed a shipment despite it: {override}", user)
        unshared = [parcel.tracking for parcel in parcels if parcel.tracking not in shared]
        if warning := shared_warning(order, unshared):
            raise SharedTracking(warning)
        for parcel in parcels:
            _submit(order, parcel, user)


def _total(parcels: Sequence[Parcel]) -> Counter[str]:
    return sum((Counter(parcel.quantities) for parcel in parcels), Counter())


def _number(order: Order, tracking: str) -> int:
    """A second try keeps its number, unless that is what Amazon had already given away."""
    tries = list(order.packages.select_related("submission").order_by("pk"))
    same = [one for one in tries if one.tracking == tracking]
    if any(one.submission.sent_at for one in same):
        return same[-1].number
    return max((one.number + 1 for one in tries), default=FIRST_NUMBER)


def _submit(order: Order, parcel: Parcel, user: User | None) -> None:
    number = _number(order, parcel.tracking)
    subject = Subject(order.account_id, "package", f"{order.order_id}{_BETWEEN}{number}")
    last = outbox_actions.latest(subject)
    skus = {item.item_id: str(item) for item in order.items.all()}
    contents = ", ".join(f"{skus[item]} ({units})" for item, units in parcel.quantities.items())
    summary = f"Confirm {parcel.carrier} {parcel.tracking} as shipped, with {contents}."
    if parcel.carrier not in carriers.CODES:
        summary += f" The carrier goes as “{carriers.OTHER}”."
    submission = outbox_actions.submit(
        kind=outgoing.SHIPMENT,
        subject=subject,
        previous=last.pk if last else NO_PREVIOUS,
        revision=0,
        payload={
            "packageReferenceId": str(number),
            **carriers.fields(parcel.carrier),
            **({"shippingMethod": parcel.method} if parcel.method else {}),
            "trackingNumber": parcel.tracking,
            "shipDate": timestamp(parcel.shipped_at or timezone.now()),
            "orderItems": [
                {"orderItemId": item_id, "quantity": units}
                for item_id, units in parcel.quantities.items()
            ],
        },
        summary=summary,
        user=user,
    )
    Package.objects.create(
        order=order,
        submission=submission,
        number=number,
        carrier=parcel.carrier,
        tracking=parcel.tracking,
        quantities=dict(parcel.quantities),
    )
