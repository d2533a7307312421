"""The routes of the vendor pages. Their paths are public, and must not change."""

from django.urls import path

from vendor_orders.views import (
    acknowledge,
    board,
    lines,
    lists,
    mappings_import,
    orders,
    picking,
    po_exports,
    pools,
    product,
    products,
    sending,
    spreadsheet,
    stock_import,
)

urlpatterns = [
    path("purchase-orders/", lists.PurchaseOrders.as_view(), name="purchase-orders"),
    path("purchase-orders/find/", orders.find, name="find-purchase-order"),
    path("purchase-orders/import/", po_exports.upload, name="po-export"),
    path("purchase-orders/unreadable/", orders.odd_orders, name="odd-orders"),
    path("purchase-orders/pick-list/", picking.pick_lists, name="pick-list"),
    path("purchase-orders/<int:pk>/", orders.purchase_order, name="purchase-order"),
    path("purchase-orders/<int:pk>/reread/", orders.reread, name="reread-purchase-order"),
    path("purchase-orders/<int:pk>/answer/", acknowledge.acknowledge, name="answer"),
    path("purchase-orders/<int:pk>/draft/", acknowledge.draft, name="draft"),
    path("try/", po_exports.try_it, name="try"),
    path("workbench/", board.workbench, name="workbench"),
    path("workbench/rule/", pools.rule, name="workbench-rule"),
    path("workbench/settings/", pools.settings, name="pool-settings"),
    path("workbench/lines/", lines.lines, name="workbench-lines"),
    path("workbench/match/", lines.match, name="workbench-match"),
    path("workbench/import/", spreadsheet.reimport, name="workbench-import"),
    path("workbench/review/", sending.review_and_send, name="workbench-review"),
    path("workbench/amendments/", sending.amend, name="amendments"),
    path("workbench/progress/", sending.progress, name="workbench-progress"),
    path("products/", products.Products.as_view(), name="products"),
    path("products/mappings/", mappings_import.import_mappings, name="mappings"),
    path("products/stock/", stock_import.upload, name="stock-import"),
    path("products/stock/<int:pk>/", stock_import.preview_file, name="stock-preview"),
    path("products/stock/<int:pk>/undo/", stock_import.undo, name="stock-undo"),
    path("products/<int:pk>/", product.product, name="product"),
]
