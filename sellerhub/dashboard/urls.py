from django.urls import path

from sellerhub.dashboard import manual, views

urlpatterns = [
    path("", views.today_page, name="today"),
    path("live/", views.live_frame, name="live-frame"),
    path("switch-account/", views.switch_account, name="switch-account"),
    path("search/", views.search, name="search"),
    path("settings/", views.settings_page, name="settings"),
    path("help/", manual.contents, name="help"),
    # The files keep their names, so that the manual's own links and pictures work unchanged.
    path("help/<slug:name>.md", manual.page, name="help-page"),
    path("help/<slug:name>.png", manual.picture, name="help-picture"),
    path("connections/", views.connections, name="connections"),
    path("connections/check-up/", views.checkup_page, name="checkup"),
    path("health", views.health_state, name="health"),
    path("health/", views.health_state),
]
