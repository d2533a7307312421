from django.urls import path

from sellerhub.alerts import lists, snooze_views, views

urlpatterns = [
    path("alerts/", lists.Alerts.as_view(), name="alerts"),
    path("alerts/dismiss/", views.dismiss, name="dismiss-alerts"),
    path("alerts/snooze/", snooze_views.snooze, name="snooze-alerts"),
    path("alerts/bring-back/", snooze_views.bring_back, name="bring-back-alerts"),
    path("alerts/settings/", views.alert_settings, name="alert-settings"),
    path("alerts/targets/new/", views.target, name="new-target"),
    path("alerts/targets/<int:pk>/", views.target, name="target"),
    path("alerts/targets/<int:pk>/test/", views.test_target, name="test-target"),
    path("alerts/targets/<int:pk>/delete/", views.delete_target, name="delete-target"),
]
