"""The routes of Kibo's webhook, its entities and its tenants."""

from django.urls import path

from kibo.events import webhook
from kibo.views import entities, lists, tenants

urlpatterns = [
    path("webhooks/kibo/<str:name>/", webhook.deliver, name="kibo-webhook"),
    path("webhooks/kibo/<str:name>", webhook.deliver),  # a redirect would lose the body
    path("kibo/", lists.Entities.as_view(), name="kibo"),
    path("kibo/<int:pk>/", entities.entity, name="kibo-entity"),
    path("kibo/<int:pk>/read/", entities.read_again, name="kibo-read"),
    path("kibo/<int:pk>/seen/", entities.mark_seen, name="kibo-seen"),
    path("connections/kibo/add/", tenants.tenant, name="add-kibo-tenant"),
    path("connections/kibo/<int:pk>/", tenants.tenant, name="change-kibo-tenant"),
]
