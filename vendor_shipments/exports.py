"""The `shipments` and `cartons` exports. Their keys are public, and must not change."""

from collections.abc import Callable, Iterator
from datetime import date, datetime
from operator import attrgetter

from django.db.models import Model, Q, QuerySet

from sellerhub.ui.exports import Export, streamed
from vendor_shipments.models import Content, Shipment


def _text(path: str) -> Callable[[Model], str | None]:
    return lambda one: attrgetter(path)(one) or None


def _with_notices(rows: QuerySet[Shipment]) -> Iterator[Shipment]:
    rows = rows.select_related("notice").defer("notice__payload", "notice__baseline")
    return streamed(rows)


def _changed_since(moment: datetime) -> Q:
    return Q(updated_at__gte=moment) | Q(notice__changed_at__gte=moment)


SHIPMENTS = Export(
    name="shipments",
    model=Shipment,
    records=_with_notices,
    changed_since=_changed_since,
    id_field="identifier",
    types={"cartons": int, "pallets": int, "eaches": int, "collect": bool},
    columns={
        "account": attrgetter("account.name"),
        "shipment_id": attrgetter("identifier"),
        "vendor_code": _text("vendor_code"),
        "ship_to": _text("ship_to"),
        "cartons": lambda one: one.carton_count or None,
        "shipped_at": lambda one: one.shipped_at or one.departed_at,
        "state": attrgetter("state"),
        "po_numbers": lambda one: " ".join(one.po_numbers),
        "pallets": attrgetter("pallet_count"),
        "eaches": attrgetter("eaches"),
        "collect": attrgetter("is_collect"),
        "carrier": _text("carrier_name"),
        "scac": _text("scac"),
        "pro": _text("pro"),
        "bill_of_lading": _text("freight_bill"),
        "arn": _text("arn"),
        "delivery_at": attrgetter("delivery_at"),
    },
)

CARTONS = Export(
    name="cartons",
    model=Content,
    related="carton__shipment__account",
    records=lambda rows: streamed(rows.select_related("carton__pallet")),
    changed_since=lambda moment: Q(carton__shipment__updated_at__gte=moment),
    id_field="carton__shipment__identifier",
    types={"eaches": int, "expiry": date},
    columns={
        "account": attrgetter("carton.shipment.account.name"),
        "shipment_id": attrgetter("carton.shipment.identifier"),
        "carton": attrgetter("carton.name"),
        "sscc": _text("carton.sscc"),
        "po_number": attrgetter("po_number"),
        "asin": _text("asin"),
        "eaches": attrgetter("eaches"),
        "lot": _text("lot"),
        "expiry": attrgetter("expiry"),
        "tracking_number": _text("carton.tracking_number"),
        "pallet": lambda one: one.carton.pallet and one.carton.pallet.name,
        "pallet_sscc": lambda one: (one.carton.pallet and one.carton.pallet.sscc) or None,
    },
)
