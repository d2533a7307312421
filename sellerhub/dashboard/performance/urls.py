from django.urls import path

from sellerhub.dashboard.performance import views

urlpatterns = [path("performance/", views.performance, name="performance")]
