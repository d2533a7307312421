from django.urls import path

from sellerhub.console.performance import views

urlpatterns = [path("performance/", views.performance, name="performance")]
