from django.apps import AppConfig


class ApiConfig(AppConfig):
    name = "sellerhub.api"
    verbose_name = "API"

    def ready(self) -> None:
        from sellerhub.api.register import register

        register()
