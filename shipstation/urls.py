"""The routes that connect and disconnect ShipStation. `pk` is the account's."""

from django.urls import path

from shipstation.views import connection

urlpatterns = [
    path("connections/shipstation/", connection.overview, name="shipstation-accounts"),
    path("connections/shipstation/<int:pk>/", connection.change, name="shipstation"),
    path(
        "connections/shipstation/<int:pk>/disconnect/",
        connection.disconnect,
        name="disconnect-shipstation",
    ),
]
