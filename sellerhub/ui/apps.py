from django.apps import AppConfig
from django.db.backends.signals import connection_created

from sellerhub.db import make_room_for_batches


class UiConfig(AppConfig):
    name = "sellerhub.ui"

    def ready(self) -> None:
        connection_created.connect(make_room_for_batches)
