"""A notice as Amazon's shipment confirmation. It must have passed preflight. Makes no queries."""

from datetime import date

from sellerhub.spapi.client import timestamp
from sellerhub.spapi.vendor_shapes import CASES, EACHES
from vendor_shipments import measures
from vendor_shipments.description import (
    DescribedCarton,
    DescribedPallet,
    Description,
    Goods,
    totals,
)
from vendor_shipments.notices.notice import Notice
from vendor_shipments.parties import Json, filled, party

_METHODS_OF_PAYMENT = {
    *("PaidByBuyer", "CollectOnDelivery", "DefinedByBuyerAndSeller"),
    *("FOBPortOfCall", "PrepaidBySeller", "PaidBySeller"),
}


def confirmation(notice: Notice) -> Json:
    """All but `shipmentConfirmationDate`, which is added when it is sent."""
    shipment, described = notice.shipment, notice.described
    numbers = {goods: _sequence(place) for place, goods in enumerate(described.totals, 1)}
    return filled(
        shipmentIdentifier=shipment.identifier,
        shipmentConfirmationType="Replace" if notice.is_replacement else "Original",
        shipmentType=str(shipment.mode),
        shipmentStructure=_structure(described),
        transportationDetails=filled(
            carrierScac=shipment.scac.upper(),
            carrierShipmentReferenceNumber=notice.carrier_reference,
            billOfLadingNumber=notice.bill_of_lading,
        ),
        amazonReferenceNumber=shipment.arn,
        shippedDate=timestamp(notice.left_at),
        estimatedDeliveryDate=timestamp(notice.arrives_at),
        sellingParty=_party(notice, shipment.vendor_code),
        shipFromParty=_party(notice, notice.ship_from),
        shipToParty=_party(notice, shipment.ship_to),
        shipmentMeasurements=_measurements(described),
        importDetails=_import_details(described),
        shippedItems=_items(described, numbers),
        cartons=[_carton(one, numbers) for one in described.cartons],
        pallets=[_pallet(one) for one in described.pallets],
    )


def _sequence(number: int) -> str:
    return f"{number:03}"


def _structure(described: Description) -> str:
    contents = [{item.goods for item in carton.items} for carton in described.cartons]
    mix = "Standard" if all(len(held) == 1 for held in contents) else "Assortment"
    if described.pallets:
        return f"Palletized{mix}Case"
    mixes_orders = any(len({goods.po_number for goods in held}) > 1 for held in contents)
    return "MasterCase" if mixes_orders else f"Loose{mix}Case"


def _party(notice: Notice, party_id: str) -> Json:
    return party(party_id, notice.addresses.get(party_id))


def _measurements(described: Description) -> Json:
    """Weight and volume are left out unless they are known for every product."""
    known = measures.of(described)
    return filled(
        cartonCount=0 if described.pallets else len(described.cartons),
        palletCount=len(described.pallets),
        grossShipmentWeight=known.kg and {"unitOfMeasure": "Kg", "value": f"{known.kg:.3f}"},
        shipmentVolume=known.cubic_metres
        and {"unitOfMeasure": "CuM", "value": f"{known.cubic_metres:.4f}"},
    )


def _import_details(described: Description) -> Json:
    """For a direct import: the seal, and those terms of its POs that are true of all of it."""
    terms = [order.import_details for order in described.orders if order.import_details]
    if not terms:
        return {}
    method, *others = {one["payment_method"] for one in terms}
    return filled(
        methodOfPayment=not others and method in _METHODS_OF_PAYMENT and method,
        importContainers=len(described.orders) == 1 and terms[0]["containers"][:64],
        sealNumber=described.shipment.seal_number,
    )


def _items(described: Description, numbers: dict[Goods, str]) -> list[Json]:
    lots: dict[Goods, set[tuple[str, date | None]]] = {goods: set() for goods in numbers}
    for carton in described.cartons:
        for item in carton.items:
            lots[item.goods].add((item.lot, item.expiry))
    return [
        filled(
            itemSequenceNumber=numbers[goods],
            amazonProductIdentifier=goods.asin,
            vendorProductIdentifier=goods.vendor_product_id,
            shippedQuantity=_quantity(goods, eaches),
            # Several lots are stated by carton only.
            itemDetails=_details(goods, *(lots[goods].pop() if len(lots[goods]) == 1 else ())),
        )
        for goods, eaches in described.totals.items()
    ]


def _quantity(goods: Goods, eaches: int) -> Json:
    """In the unit in which Amazon ordered it."""
    unit = CASES if goods.line and goods.line.unit == CASES else EACHES
    return {"amount": eaches // goods.case_size, "unitOfMeasure": unit, "unitSize": goods.case_size}


def _details(goods: Goods, lot: str = "", expiry: date | None = None) -> Json:
    return filled(
        purchaseOrderNumber=goods.po_number,
        lotNumber=lot,
        expiry=expiry and {"expiryDate": f"{expiry}T00:00:00Z"},
    )


def _identifiers(sscc: str) -> list[Json]:
    """Amazon wants the 20 digits of the barcode, which starts with 00."""
    return [{"containerIdentificationType": "SSCC", "containerIdentificationNumber": f"00{sscc}"}]


def _carton(carton: DescribedCarton, numbers: dict[Goods, str]) -> Json:
    lots = {item.goods: (item.lot, item.expiry) for item in carton.items}
    return filled(
        cartonIdentifiers=_identifiers(carton.sscc),
        cartonSequenceNumber=_sequence(carton.number),
        trackingNumber=carton.tracking_number,
        items=[
            {
                "itemReference": numbers[goods],
                "shippedQuantity": _quantity(goods, eaches),
                "itemDetails": _details(goods, *lots[goods]),
            }
            for goods, eaches in totals([carton]).items()
        ],
    )


def _pallet(pallet: DescribedPallet) -> Json:
    return {
        "palletIdentifiers": _identifiers(pallet.sscc),
        "cartonReferenceDetails": {
            "cartonCount": len(pallet.cartons),
            "cartonReferenceNumbers": [_sequence(one.number) for one in pallet.cartons],
        },
    }
