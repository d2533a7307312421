from django.urls import path

from seller_orders import lists, views

urlpatterns = [
    path("cancels/", lists.Cancels.as_view(), name="cancels"),
    path("orders/", lists.Orders.as_view(), name="orders"),
    path("orders/<int:pk>/", views.order, name="order"),
]
