from django.apps import AppConfig


class ShipStationConfig(AppConfig):
    name = "shipstation"
    verbose_name = "ShipStation"

    def ready(self) -> None:
        from shipstation.register import register

        register()
