"""The app's Django configuration."""

from django.apps import AppConfig


class KiboConfig(AppConfig):
    name = "kibo"

    def ready(self) -> None:
        from kibo.register import register

        register()
