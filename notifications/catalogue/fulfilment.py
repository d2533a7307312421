"""Notifications about stock at Amazon, and about shipments."""

from notifications.catalogue.kinds import (
    EXPRESSION,
    FULFILMENT_ROLE,
    TRACKING,
    Kind,
    Section,
    first,
)
from notifications.catalogue.phrases import labelled, sentence, where, word
from sellerhub.lenient_json import Node
from sellerhub.spapi.tokens import TRACKING_SCOPE

CARRIER_TRACKING = "carrierTracking"  # an object, where the other identifiers are plain text
_PLAIN_KEYS = {
    "id": "Amazon's tracking id",
    "aftn": "AFTN",
    "acsin": "ACSIN",
    "containerNumber": "Container number",
    "houseBillOfLadingNumber": "House bill of lading",
}
TRACKING_KEYS = {CARRIER_TRACKING: "Carrier's tracking number", **_PLAIN_KEYS}
_TRACKING_ID_PATHS = tuple(
    f"trackingDetail.identifier.{key}"
    for key in (*_PLAIN_KEYS, f"{CARRIER_TRACKING}.trackingNumber")
)
# Amazon's models do not publish the payload of version 2026-07-04, so several paths are tried.
_ORDER_ID_PATHS = ("SellerFulfillmentOrderId", "order.orderId", "orderId")


def fulfilment_status(content: Node) -> str:
    return word(content["FulfillmentOrderStatus"] or content["order"]["status"])


def _outbound(content: Node) -> str:
    start = f"Amazon's shipment for order {content['AmazonOrderId'].key()}"
    return sentence(start, word(content["ShipmentStatus"]))


def _fulfilment_order(content: Node) -> str:
    status = labelled(" is", fulfilment_status(content)) or " changed"
    shipment = labelled(
        "shipment", word(content["FulfillmentShipment"]["FulfillmentShipmentStatus"])
    )
    return sentence(f"Fulfilment order {first(content, _ORDER_ID_PATHS)}{status}", shipment)


def _packages(content: Node) -> list[Section]:
    rows = [
        [one[key].text() for key in ("PackageNumber", "CarrierCode", "TrackingNumber")]
        for one in content["FulfillmentShipment"]["FulfillmentShipmentPackages"]
    ]
    return [Section("Packages", rows, ("Package", "Carrier", "Tracking number"))]


def _inventory(content: Node) -> str:
    amounts = [
        f"{amount:,} fulfillable{where(one)}"
        for one in content["FulfillmentInventoryByMarketplace"]
        if (amount := one["FulfillmentInventory"]["Fulfillable"].integer()) is not None
    ]
    return sentence(f"Amazon's stock of {first(content, ('SKU', 'ASIN'))} changed", *amounts)


def _inventory_table(content: Node) -> list[Section]:
    columns = ("Fulfillable", "Unfulfillable", "Researching")
    rows = [
        [
            where(one).removeprefix(" in ") or one["MarketplaceId"].key(),
            *(one["FulfillmentInventory"][key].text() for key in columns),
        ]
        for one in content["FulfillmentInventoryByMarketplace"]
    ]
    return [Section("Stock", rows, ("Marketplace", *columns))]


def _milestone(content: Node) -> str:
    status = content["trackingDetail"]["latestMilestone"]["status"]
    start = f"Shipment {first(content, _TRACKING_ID_PATHS)}"
    return sentence(start, word(status["code"]) or status["description"].text().rstrip("."))


def _milestones(content: Node) -> list[Section]:
    rows = [
        [
            one["occurredAt"].text(),
            one["status"]["description"].text() or word(one["status"]["code"]),
            one["location"]["address"]["city"].text(),
        ]
        for one in content["trackingDetail"]["milestoneHistory"]
    ]
    return [Section("Milestones", rows, ("When", "What", "Where"))]


KINDS = [
    Kind(
        name="FBA_OUTBOUND_SHIPMENT_STATUS",
        label="FBA shipment",
        role=FULFILMENT_ROLE,
        wrapper="FBAOutboundShipmentStatusNotification",
        subject=("AmazonOrderId",),
        summary=_outbound,
    ),
    Kind(
        name="FBA_INVENTORY_AVAILABILITY_CHANGES",
        label="FBA stock",
        high_volume=True,
        directives=(EXPRESSION,),
        subject=("SKU", "ASIN"),
        summary=_inventory,
        sections=_inventory_table,
    ),
    Kind(
        name="FULFILLMENT_ORDER_STATUS",
        label="Fulfilment order",
        role=FULFILMENT_ROLE,
        versions=("2026-07-04", "1.0"),  # Amazon has deprecated 1.0
        directives=(EXPRESSION,),
        wrapper="FulfillmentOrderStatusNotification",
        subject=_ORDER_ID_PATHS,
        summary=_fulfilment_order,
        sections=_packages,
    ),
    Kind(
        name="EXTERNAL_FULFILLMENT_SHIPMENT_STATUS_CHANGE",
        label="External fulfilment shipment",
        wrapper="externalFulfillmentShipmentNotification",
        subject=("shipmentId",),
        summary=lambda content: sentence(
            f"External fulfilment shipment {content['shipmentId'].key()} changed",
            word(content["shipmentStatus"]),
        ),
    ),
    Kind(
        name="SHIPMENT_TRACKING_MILESTONE_CHANGED",
        label="Tracking milestone",
        versions=("2026-01-30",),
        directives=(TRACKING,),
        scope=TRACKING_SCOPE,
        wrapper="shipmentTrackingMilestoneChangedNotification",
        subject=_TRACKING_ID_PATHS,
        summary=_milestone,
        sections=_milestones,
    ),
]
