from django.urls import path

from sellerhub.upkeep import views

urlpatterns = [
    path("metrics", views.metrics_page, name="metrics"),
    path("metrics/", views.metrics_page),
]
