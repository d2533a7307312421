from django.urls import path

from vendor_orders.views import answer, lists, orders

urlpatterns = [
    path("purchase-orders/", lists.PurchaseOrders.as_view(), name="purchase-orders"),
    path("purchase-orders/find/", orders.find, name="find-purchase-order"),
    path("purchase-orders/unreadable/", orders.odd_orders, name="odd-orders"),
    path("purchase-orders/<int:pk>/", orders.purchase_order, name="purchase-order"),
    path("purchase-orders/<int:pk>/reread/", orders.reread, name="reread-purchase-order"),
    path("purchase-orders/<int:pk>/answer/", answer.answer, name="answer"),
    path("purchase-orders/<int:pk>/draft/", answer.draft, name="draft"),
]
