from django.apps import AppConfig


class AccessConfig(AppConfig):
    name = "sellerhub.access"

    def ready(self) -> None:
        from sellerhub.access.register import register

        register()
