from django.apps import AppConfig


class WebhooksConfig(AppConfig):
    name = "sellerhub.webhooks"
    verbose_name = "Webhooks"

    def ready(self) -> None:
        from sellerhub.webhooks.register import register

        register()
