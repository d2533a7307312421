from django.urls import path

from notifications import lists, views

urlpatterns = [
    path("inbox/", lists.Inbox.as_view(), name="inbox"),
    path("inbox/dismiss/", views.dismiss, name="dismiss-notifications"),
    path("inbox/<int:pk>/", views.notification, name="notification"),
    path("inbox/<int:pk>/replay/", views.replay, name="replay-notification"),
]
