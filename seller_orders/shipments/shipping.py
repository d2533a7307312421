"""The rules for whether a shipment may be confirmed, and putting it in the outbox."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Prefetch, QuerySet
from django.utils import timezone

from seller_orders.case_outcomes import CaseOutcome
from seller_orders.cases import actions
from seller_orders.facts import ENDED, RELEASED, Channel, Facts, item_names
from seller_orders.models import Order, Package, outgoing
from seller_orders.models.cases import progress_annotations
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
_SUBJECT_SEPARATOR = ", package "


class NeedsOverride(Problem):
    """The order's case forbids the shipment, unless a person gives a reason."""


class AlreadyConfirmed(Problem):
    """The package was submitted before, as after a double click or the same file again."""


class BadTracking(Problem):
    """The tracking number is not valid."""


class NoCarrier(Problem):
    """The carrier's name is a placeholder, such as "N/A"."""


class SharedTracking(Problem):
    """Another order has the tracking number, which is right only if both are in one parcel."""


@dataclass(kw_only=True)
class Parcel:
    """One package to confirm. Its carrier and tracking number are normalized on creation."""

    carrier: str
    tracking: str
    quantities: Mapping[str, int]  # by item id
    method: str = ""
    shipped_at: datetime | None = None

    def __post_init__(self) -> None:
        self.carrier = carriers.normalize(self.carrier)
        self.tracking = tracking_numbers.normalize(self.tracking)


def order_id_of(subject: Subject) -> str:
    """Return the order id from a package's subject."""
    return subject.key.rpartition(_SUBJECT_SEPARATOR)[0]


def why_not(facts: Facts) -> str:
    """Return why an order with these facts cannot be shipped, or ""."""
    if facts.channel == Channel.AMAZON:
        return "Amazon fulfils this order, and confirms its shipment itself."
    if facts.status in ENDED:
        return f"The order is already {facts.status}."
    if facts.status not in RELEASED:
        return (
            f"Amazon has not released it for shipping ({facts.amazon_status or 'no status yet'})."
        )
    return ""


def objection(order: Order, quantities: Mapping[str, int]) -> str:
    """Return why the order's case forbids shipping these quantities, or ""."""
    case = getattr(order, "case", None)
    if case and case.is_open:
        return "The order is on hold." if case.is_hold_alone else "The buyer asks to cancel it."
    if unwanted := [item for item in order.left_out if quantities.get(item.item_id)]:
        return f"The buyer asks to cancel {item_names(unwanted)}."
    return ""


def excess(facts: Facts, quantities: Mapping[str, int], left: Mapping[str, int]) -> str:
    """Return an error if a quantity is more than is left to ship, and otherwise ""."""
    skus = {item.item_id: item.sku for item in facts.items}
    for item_id, quantity in quantities.items():
        if quantity > (most := max(left.get(item_id, 0), 0)):
            return (
                f"That is {quantity} of {skus.get(item_id) or item_id}, with {most} left to ship."
            )
    return ""


def active_packages(order: Order) -> list[Package]:
    """Return the order's packages that Amazon has, or may still receive."""
    return list(order.packages.active().select_related("submission").order_by("pk"))


def with_packages(order_ids: Collection[str]) -> QuerySet[Order]:
    """Load these orders with their active packages and `is_cancelling`, in three queries."""
    packages = Package.objects.active().select_related("submission").order_by("pk")
    orders = Order.objects.filter(order_id__in=order_ids).in_full()
    return orders.prefetch_related(Prefetch("packages", packages)).annotate(
        **progress_annotations()
    )


def left_to_ship(order: Order, packages: Sequence[Package]) -> dict[str, int]:
    """Return the units left to ship, by item id.

    Amazon's shipped quantity may not include our packages yet, so the larger of the two is used.
    """
    ours: Counter[str] = Counter()
    for package in {package.number: package for package in packages}.values():
        ours.update(package.quantities)
    return {
        item.item_id: max((item.quantity or 0) - max(item.shipped or 0, ours[item.item_id]), 0)
        for item in order.items.all()
    }


def default_contents(order: Order, packages: Sequence[Package]) -> dict[str, int]:
    """Return all the units left to ship, except for items that the buyer no longer wants."""
    case, facts = getattr(order, "case", None), order.facts
    asked = facts.requested_items if case and case.is_open and facts.asks_for_part else []
    unwanted = {item.item_id for item in [*asked, *order.left_out]}
    left = left_to_ship(order, packages)
    return {item_id: units for item_id, units in left.items() if units and item_id not in unwanted}


def not_in_doubt(packages: Sequence[Package]) -> list[Package]:
    """Return the packages that cannot be sent again. Only one that is in doubt can be."""
    latest = {package.tracking: package for package in packages}
    return [package for package in latest.values() if package.submission.state not in IN_DOUBT]


def check(
    order: Order, parcels: Sequence[Parcel], packages: Sequence[Package], *, is_cancelling: bool
) -> None:
    """Raise unless the parcels may be confirmed. NeedsOverride comes only if all else is well."""
    trackings = {parcel.tracking for parcel in parcels}
    if again := trackings & {package.tracking for package in not_in_doubt(packages)}:
        raise AlreadyConfirmed(f"Tracking number {min(again)} is already confirmed or being sent.")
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
    """Name the other orders that have one of these tracking numbers, or return ""."""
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
    shown_request: str = "",
    shared: Collection[str] = (),
) -> None:
    """Put all of the parcels in the outbox, or raise and put none.

    The form, the upload and the command all call this. `override` is a person's reason for shipping
    in spite of the case, and closes it; `shown_request` must then match the current request.
    `shared` has the tracking numbers that the person knows to be on other orders too.
    """
    with actions.locked_order(order_pk) as order:
        try:
            check(
                order, parcels, active_packages(order), is_cancelling=actions.is_cancelling(order)
            )
        except NeedsOverride:
            if not (override and user and shown_request == actions.request_fingerprint(order)):
                raise
            total = _total(parcels)
            has_unwanted = any(total[item.item_id] for item in order.facts.requested_items)
            is_rest = (
                CaseOutcome.SHIP_REST in actions.closing_outcomes(order.case) and not has_unwanted
            )
            outcome = CaseOutcome.SHIP_REST if is_rest else CaseOutcome.SHIPPED
            actions.close_for_shipment(
                order.case, outcome, f"Confirmed a shipment despite it: {override}", user
            )
        unshared = [parcel.tracking for parcel in parcels if parcel.tracking not in shared]
        if warning := shared_warning(order, unshared):
            raise SharedTracking(warning)
        for parcel in parcels:
            _submit(order, parcel, user)


def _total(parcels: Sequence[Parcel]) -> Counter[str]:
    return sum((Counter(parcel.quantities) for parcel in parcels), Counter())


def _package_number(order: Order, tracking: str) -> int:
    """Choose the packageReferenceId.

    A retry of a package that was sent keeps its number, so that Amazon counts it once. One that was
    never sent gets a new number, as another tool may have taken the old one.
    """
    tries = list(order.packages.select_related("submission").order_by("pk"))
    same = [one for one in tries if one.tracking == tracking]
    if any(one.submission.sent_at for one in same):
        return same[-1].number
    return max((one.number + 1 for one in tries), default=FIRST_NUMBER)


def _submit(order: Order, parcel: Parcel, user: User | None) -> None:
    number = _package_number(order, parcel.tracking)
    subject = Subject(order.account_id, "package", f"{order.order_id}{_SUBJECT_SEPARATOR}{number}")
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
