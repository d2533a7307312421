from django.apps import AppConfig
from django.db.backends.signals import connection_created

from sellerhub.db import lift_sqlite_limit


class UiConfig(AppConfig):
    name = "sellerhub.ui"

    def ready(self) -> None:
        connection_created.connect(lift_sqlite_limit)
