from django.apps import AppConfig


class AlertsConfig(AppConfig):
    name = "sellerhub.alerts"

    def ready(self) -> None:
        from sellerhub.alerts.register import register

        register()
