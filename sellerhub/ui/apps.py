from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.utils.module_loading import autodiscover_modules

from sellerhub.db import tune


class UiConfig(AppConfig):
    name = "sellerhub.ui"

    def ready(self) -> None:
        connection_created.connect(tune)
        autodiscover_modules("exports")
