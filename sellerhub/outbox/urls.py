from django.urls import path

from sellerhub.outbox import views

urlpatterns = [
    path("submissions/<int:pk>/withdraw/", views.withdraw, name="withdraw-submission"),
    path("submissions/<int:pk>/dismiss/", views.dismiss, name="dismiss-submission"),
]
