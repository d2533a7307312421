from django.apps import AppConfig


class OutboxConfig(AppConfig):
    name = "sellerhub.outbox"

    def ready(self) -> None:
        from sellerhub.outbox.register import register

        register()
