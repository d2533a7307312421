from django.urls import path

from sellerhub.outbox import views

urlpatterns = [
    path("submissions/progress/", views.progress, name="submission-progress"),
    path("submissions/in-doubt/", views.in_doubt, name="in-doubt"),
    path("submissions/in-doubt/read/", views.read_again, name="read-in-doubt"),
    path("submissions/in-doubt/send/", views.send_again, name="send-in-doubt"),
    path("submissions/<int:pk>/withdraw/", views.withdraw, name="withdraw-submission"),
    path("submissions/<int:pk>/dismiss/", views.dismiss, name="dismiss-submission"),
]
