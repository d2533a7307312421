"""The API's operations on a seller order's shipments."""

from typing import Annotated

from django.http import HttpRequest
from ninja import Path, Query, Router, Status
from pydantic import BaseModel, Field, StrictBool

from seller_orders import codes
from seller_orders.cases import actions
from seller_orders.models import Order, Package
from seller_orders.shipments import carriers, shipping, tracking_plan
from seller_orders.shipments.tracking_file import LONGEST_NAME
from sellerhub.api.errors import ApiError
from sellerhub.api.models import Scope
from sellerhub.api.operations import InAccount, Needs, Submitted, only_one, replies
from sellerhub.api.schemas import Body, Day, Text, Whole
from sellerhub.errors import Problem
from sellerhub.outbox import states

ROUTE = "orders/{order_id}/shipments"
MOST_ITEMS = 1000

Name = Annotated[Text, Field(max_length=LONGEST_NAME)]

router = Router(tags=["Writes"])


class ShippedItem(Body):
    order_item_id: Text = Field(description="As in order-items.")
    quantity: Annotated[Whole, Field(json_schema_extra={"minimum": 1}, ge=1)]


class Shipment(Body):
    carrier: Name = Field(description="A name that Amazon does not list goes as “Other”.")
    tracking_number: Annotated[Text, Field(max_length=codes.LONGEST)]
    service: Name | None = None
    ship_date: Day | None = Field(None, description="By default today.")
    items: list[ShippedItem] | None = Field(
        None, min_length=1, max_length=MOST_ITEMS, description="By default, all that is left."
    )
    same_parcel: StrictBool = Field(False, description="Other orders share the tracking number.")
    other_carrier: StrictBool = Field(False, description="The carrier is right, not misspelt.")
    previous: Whole = Field(0, description="To send a failed one again unchanged, its `id`.")


class ShippedPackage(Submitted):
    carrier: str
    tracking_number: str


class Packages(BaseModel):
    results: list[ShippedPackage]


@router.post(
    ROUTE,
    auth=Needs(Scope.SHIP),
    response=replies(ShippedPackage, 200, 202),
    operation_id="ship_order",
    summary="Confirm an order's shipment",
)
def confirm(
    request: HttpRequest,
    order_id: Annotated[Text, Path()],
    chosen: Query[InAccount],
    body: Shipment,
) -> Status:
    """Queues one package of a seller order, and replies 202. A repeat gets 200, and sends nothing.

    An order that is held, or that its buyer asks to cancel, is refused: only a person can ship it.
    """
    with actions.locked_order(_order(order_id, chosen).pk) as order:
        parcel = _parcel(order, body)
        tries = order.packages.filter(tracking=parcel.tracking).order_by("-pk")
        if (earlier := tries.first()) and _is_repeat(earlier, parcel, body):
            return Status(200, _reply(earlier))
        _submit(order, parcel, body)
        return Status(202, _reply(tries[0], carriers.warning(parcel.carrier)))


@router.get(
    ROUTE,
    auth=Needs(Scope.READ),
    response=replies(Packages),
    operation_id="read_order_shipments",
    summary="Read an order's shipments",
)
def packages(
    request: HttpRequest, order_id: Annotated[Text, Path()], chosen: Query[InAccount]
) -> Packages:
    """Every package that SellerHub has queued for the order, oldest first."""
    found = _order(order_id, chosen).packages.select_related("submission").order_by("pk")
    return Packages(results=[_reply(package) for package in found])


def _order(order_id: str, chosen: InAccount) -> Order:
    return only_one(Order.objects.filter(order_id=order_id), chosen, f"order {order_id}")


def _parcel(order: Order, body: Shipment) -> shipping.Parcel:
    known, quantities = {item.item_id for item in order.items.all()}, {}
    for at, item in enumerate(body.items or []):
        field = f"items[{at}].order_item_id"
        if item.order_item_id not in known:
            raise Problem(f"{field}: The order has no item “{item.order_item_id}”.")
        if item.order_item_id in quantities:
            raise ApiError(400, f"{field}: Item {item.order_item_id} is given twice.")
        quantities[item.order_item_id] = item.quantity
    return shipping.Parcel(
        carrier=body.carrier,
        tracking=body.tracking_number,
        method=(body.service or "").strip(),
        quantities=quantities or shipping.default_contents(order, shipping.active_packages(order)),
        shipped_at=tracking_plan.shipped_at(order, str(body.ship_date or "")),
    )


def _is_repeat(earlier: Package, parcel: shipping.Parcel, body: Shipment) -> bool:
    """Whether the request made this package before. Raises if it contradicts one that stands."""
    is_same = earlier.carrier == parcel.carrier and (
        not body.items or earlier.quantities == parcel.quantities
    )
    if earlier.submission.state in states.VOID:
        return is_same and body.previous != earlier.submission_id
    if not is_same:
        raise Problem(
            f"tracking_number: {earlier} was submitted before, with another carrier or other items."
        )
    return True


def _submit(order: Order, parcel: shipping.Parcel, body: Shipment) -> None:
    if (meant := carriers.suggestion(parcel.carrier)) and not body.other_carrier:
        raise Problem(
            f"carrier: Amazon does not list “{parcel.carrier}”. Did you mean {meant}? "
            "Correct it, or set other_carrier."
        )
    shared = [parcel.tracking] if body.same_parcel else []
    try:
        shipping.confirm(order.pk, [parcel], user=None, shared=shared)
    except shipping.BadTracking as problem:
        raise ApiError(400, f"tracking_number: {problem}") from None
    except shipping.NoCarrier as problem:
        raise ApiError(400, f"carrier: {problem}") from None
    except shipping.SharedTracking as problem:
        raise Problem(f"tracking_number: {problem} Correct it, or set same_parcel.") from None
    except shipping.NeedsOverride as problem:
        raise Problem(f"{problem} Only a person can ship it, on the order's page.") from None


def _reply(package: Package, *warnings: str) -> ShippedPackage:
    submitted = dict(Submitted.of(package.submission, *warnings))
    return ShippedPackage(**submitted, carrier=package.carrier, tracking_number=package.tracking)
