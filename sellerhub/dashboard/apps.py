from django.apps import AppConfig


class DashboardConfig(AppConfig):
    name = "sellerhub.dashboard"

    def ready(self) -> None:
        from sellerhub.dashboard.register import register

        register()
