"""The routes of the tokens page and the API."""

from django.urls import path, re_path

from sellerhub.api import gateway, views

urlpatterns = [
    path("api-tokens/", views.overview, name="api-tokens"),
    path("api-tokens/<int:pk>/revoke/", views.revoke, name="revoke-api-token"),
    path("api/v1/openapi.json", gateway.description, {"as_page": False}, name="api-document"),
    path("api/v1/docs", gateway.description, {"as_page": True}, name="api-reference"),
    re_path(r"^api/v1/(?P<route>[\s\S]*)$", gateway.operation),
]
