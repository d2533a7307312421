from django.urls import path

from sellerhub.staff.roles import administrators_only
from sellerhub.webhooks import lists, views

# Not under /webhooks/, which a proxy may open to the internet for Kibo.
urlpatterns = [
    path("connections/webhooks/", views.overview, name="webhooks"),
    path("connections/webhooks/<int:pk>/", views.change, name="webhook"),
    path("connections/webhooks/<int:pk>/test/", views.send_test, name="test-webhook"),
    path("connections/webhooks/<int:pk>/remove/", views.remove, name="delete-webhook"),
    path(
        "connections/webhooks/deliveries/",
        administrators_only(lists.Deliveries.as_view()),
        name="deliveries",
    ),
    path("connections/webhooks/deliveries/<int:pk>/", views.delivery, name="delivery"),
]
