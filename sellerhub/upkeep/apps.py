from django.apps import AppConfig


class UpkeepConfig(AppConfig):
    name = "sellerhub.upkeep"

    def ready(self) -> None:
        from sellerhub.upkeep.register import register

        register()
