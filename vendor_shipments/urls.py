"""The routes of the shipment pages. Their paths are public, and must not change."""

from django.urls import path

from vendor_shipments.views import (
    actions,
    board,
    details,
    lists,
    notices,
    packing_lists,
    papers,
    paused,
    quantities,
    repacking,
    shipment,
)

urlpatterns = [
    path("shipments/", board.shipments, name="shipments"),
    path("shipments/all/", lists.AllShipments.as_view(), name="all-shipments"),
    path("shipments/details/", details.details, name="shipment-details"),
    path("shipments/mark/", actions.mark, name="shipment-mark"),
    path("shipments/delete/", actions.delete, name="shipment-delete"),
    path("shipments/import/", packing_lists.import_list, name="shipment-import"),
    path("shipments/review/", notices.review, name="shipment-review"),
    path("shipments/paused/", paused.paused, name="notices-paused"),
    path("shipments/find/", notices.find, name="find-shipment"),
    path("shipments/labels/", papers.paper, {"kind": "labels"}, name="shipment-labels"),
    path(
        "shipments/packing-slip/",
        papers.paper,
        {"kind": "packing_slip"},
        name="shipment-packing-slip",
    ),
    path(
        "shipments/bill-of-lading/",
        papers.paper,
        {"kind": "bill_of_lading"},
        name="shipment-bill-of-lading",
    ),
    path("shipments/pick-list/", papers.paper, {"kind": "pick_list"}, name="shipment-pick-list"),
    path("shipments/<int:pk>/", shipment.shipment, name="shipment"),
    path("shipments/<int:pk>/cartons/", shipment.cartons, name="shipment-cartons"),
    path("shipments/<int:pk>/pack/", repacking.repack, name="shipment-pack"),
    path("shipments/<int:pk>/quantities/", quantities.quantities, name="shipment-quantities"),
    path("shipments/<int:pk>/amend/", actions.amend, name="shipment-amend"),
    path("shipments/<int:pk>/update/", actions.update, name="shipment-update"),
    path("shipments/<int:pk>/unmark/", actions.unmark, name="shipment-unmark"),
]
