"""The routes of the Cancels, Orders, Scan and Shipping software pages, and the verdict API."""

from django.urls import path

from seller_orders.views import api, cancel, cases, files, lists, orders, scan, ship, software
from sellerhub.api import views as token_views
from sellerhub.webhooks import views as webhooks

BACK = {"back": "shipping-software"}

urlpatterns = [
    path("cancels/", lists.Cancels.as_view(), name="cancels"),
    path("cancels/review/", cancel.review, name="review-cancels"),
    path("cancels/send/", cancel.send, name="send-cancels"),
    path("cancels/steps/<slug:name>/", cases.step_for_many, name="cases-step"),
    path("cancels/do-not-ship/", scan.do_not_ship_list, name="do-not-ship"),
    path("cancels/settings/", cases.settings, name="cancel-settings"),
    path("orders/", lists.Orders.as_view(), name="orders"),
    path("orders/find/", orders.find, name="find-order"),
    path("orders/tracking/", files.import_tracking, name="tracking-file"),
    path("orders/<int:pk>/", orders.order, name="order"),
    path("orders/<int:pk>/reread/", orders.reread, name="reread-order"),
    path("orders/<int:pk>/ship/", ship.confirm, name="ship-order"),
    path("orders/<int:pk>/hold/", cases.hold, name="hold-order"),
    path("orders/<int:pk>/close/", cases.close, name="close-case"),
    path("orders/<int:pk>/resolve/", cases.resolve, name="resolve-case"),
    path("orders/<int:pk>/take-back-fixes/", orders.undo_fixes, name="take-back-fixes"),
    path("orders/<int:pk>/steps/<slug:name>/", cases.step, name="case-step"),
    path("scan/", scan.scan, name="scan"),
    path("scan/list/", scan.check_list, name="check-list"),
    path("scan/aliases/", files.import_aliases, name="alias-file"),
    path("shipping-software/", software.overview, name="shipping-software"),
    path(
        "shipping-software/tokens/<int:pk>/revoke/",
        token_views.revoke,
        BACK,
        name="revoke-token",
    ),
    path("shipping-software/webhooks/<int:pk>/test/", webhooks.send_test, BACK, name="try-webhook"),
    path(
        "shipping-software/webhooks/<int:pk>/remove/",
        webhooks.remove,
        BACK,
        name="remove-webhook",
    ),
    path("api/v1/verdicts", api.verdicts, name="verdicts"),
    path("api/v1/verdicts/", api.verdicts),
    path("api/v1/verdicts/<path:code>", api.verdicts, name="verdict"),
]
