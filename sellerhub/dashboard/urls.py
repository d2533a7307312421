from django.urls import path

from sellerhub.dashboard import views

urlpatterns = [
    path("", views.today_page, name="today"),
    path("live/", views.live_frame, name="live-frame"),
    path("switch-account/", views.switch_account, name="switch-account"),
    path("search/", views.search, name="search"),
    path("connections/", views.connections, name="connections"),
    path("connections/check-up/", views.checkup_page, name="checkup"),
    path("health", views.health_state, name="health"),
    path("health/", views.health_state),
]
