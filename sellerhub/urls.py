from django.contrib import admin
from django.urls import include, path

from sellerhub.staff.views import to_sign_in

urlpatterns = [
    path("", include("sellerhub.console.urls")),
    path("", include("sellerhub.console.performance.urls")),
    path("", include("sellerhub.upkeep.urls")),
    path("", include("sellerhub.staff.urls")),
    path("", include("sellerhub.outbox.urls")),
    path("", include("sellerhub.alerts.urls")),
    path("", include("notifications.urls")),
    path("", include("seller_orders.urls")),
    path("", include("vendor_orders.urls")),
    path("", include("kibo.urls")),
    path("admin/login/", to_sign_in),  # one door, so that its rules cover the admin too
    path("admin/", admin.site.urls),
]
