from django.apps import AppConfig


class RuntimeConfig(AppConfig):
    name = "sellerhub.runtime"

    def ready(self) -> None:
        from sellerhub.runtime.register import register

        register()
