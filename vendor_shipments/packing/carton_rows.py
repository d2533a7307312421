"""Reading and writing a layout's pallets, cartons and contents, thousands of rows at a time."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from django.db import connection

from sellerhub import bulk
from sellerhub.bulk import Among
from vendor_orders.models import Line
from vendor_shipments.models import Carton, Content, Pallet
from vendor_shipments.packing.layout import Layout, PackedCarton, PackedItem


def layouts(shipment_ids: Collection[int]) -> dict[int, Layout]:
    """How these shipments are packed. Contents whose PO line is gone are left out."""
    if not shipment_ids:
        return {}
    items, cartons = defaultdict(list), defaultdict(list)
    contents = Content.objects.filter(Among("carton__shipment", shipment_ids)).exclude(line=None)
    for carton_id, line_id, eaches, lot, expiry in contents.order_by("pk").values_list(
        "carton", "line", "eaches", "lot", "expiry"
    ):
        items[carton_id].append(PackedItem(line_id, eaches, lot, expiry))
    rows = Carton.objects.filter(Among("shipment", shipment_ids)).order_by("number")
    for pk, shipment, number, name, pallet, sscc, tracking in rows.values_list(
        "pk", "shipment", "number", "name", "pallet__name", "sscc", "tracking_number"
    ):
        if pk in items:
            own_name = "" if name == str(number) else name
            carton = PackedCarton(tuple(items[pk]), own_name, pallet or "", sscc, tracking)
            cartons[shipment].append(carton)
    pallets = defaultdict[int, dict[str, str]](dict)
    for one in Pallet.objects.filter(Among("shipment", shipment_ids)):
        pallets[one.shipment_id][one.name] = one.sscc
    return {pk: Layout(tuple(cartons[pk]), pallets[pk]) for pk in shipment_ids}


def delete(shipment_ids: Collection[int]) -> None:
    """Delete the shipments' rows in three queries. The ORM would first load every carton."""
    if shipment_ids:
        Content.objects.filter(Among("carton__shipment", shipment_ids)).delete()
        Carton.objects.filter(Among("shipment", shipment_ids))._raw_delete(connection.alias)
        Pallet.objects.filter(Among("shipment", shipment_ids)).delete()


def replace(
    by_shipment: Mapping[int, Layout], lines: Mapping[int, Line], stored_ids: Collection[int]
) -> None:
    delete(stored_ids)
    pallets = Pallet.objects.bulk_create(
        Pallet(shipment_id=pk, number=number, name=name, sscc=layout.pallet_ssccs.get(name, ""))
        for pk, layout in by_shipment.items()
        for number, name in enumerate(layout.pallets, 1)
    )
    pallet_ids = {(one.shipment_id, one.name): one.pk for one in pallets}
    numbered = [
        (pk, number, carton)
        for pk, layout in by_shipment.items()
        for number, carton in enumerate(layout.cartons, 1)
    ]
    cartons = [
        {
            "shipment_id": pk,
            "number": number,
            "name": carton.name or str(number),
            "pallet_id": pallet_ids.get((pk, carton.pallet)),
            "sscc": carton.sscc,
            "tracking_number": carton.tracking_number,
        }
        for pk, number, carton in numbered
    ]
    bulk.write(Carton, cartons)
    saved = Carton.objects.filter(Among("shipment", by_shipment))
    ids = {(shipment, n): pk for shipment, n, pk in saved.values_list("shipment", "number", "pk")}
    names = {pk: {"po_number": line.order.number, "asin": line.asin} for pk, line in lines.items()}
    contents = [
        {"carton_id": ids[pk, number], **item._asdict(), **names[item.line_id]}
        for pk, number, carton in numbered
        for item in carton.items
    ]
    bulk.write(Content, contents)
