"""The root URL configuration, which includes each app's URLs."""

from django.contrib import admin
from django.urls import include, path

handler500 = "sellerhub.ui.faults.server_error"

urlpatterns = [
    path("", include("sellerhub.dashboard.urls")),
    path("", include("sellerhub.dashboard.performance.urls")),
    path("", include("sellerhub.upkeep.urls")),
    path("", include("sellerhub.webhooks.urls")),
    path("", include("sellerhub.access.urls")),
    path("", include("sellerhub.staff.urls")),
    path("", include("sellerhub.outbox.urls")),
    path("", include("sellerhub.alerts.urls")),
    path("", include("notifications.urls")),
    path("", include("seller_orders.urls")),
    path("", include("vendor_orders.urls")),
    path("", include("vendor_shipments.urls")),
    path("", include("vendor_invoices.urls")),
    path("", include("shipstation.urls")),
    path("", include("kibo.urls")),
    path("", include("sellerhub.api.urls")),
    path("admin/", admin.site.urls),
]
