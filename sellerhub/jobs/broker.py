"""django-q2's database broker, changed to poll cheaply and to survive a database outage."""

import logging
import time

from django.db import close_old_connections, connection
from django_q.brokers.orm import ORM
from django_q.conf import Conf
from django_q.models import OrmQ

from sellerhub.db import TRANSIENT_ERRORS

OUTAGE_PAUSE_SECONDS = 5

logger = logging.getLogger(__name__)


class Broker(ORM):
    def dequeue(self) -> object:
        try:
            return self._dequeue()
        except (
            TRANSIENT_ERRORS
        ) as error:  # django-q2 would log a traceback, and replace the process
            logger.warning("The database cannot be used: %s", error)
            connection.close()
            time.sleep(OUTAGE_PAUSE_SECONDS)
            return None

    def _dequeue(self) -> object:
        """Check for any task with a cheap query first, because the table is nearly always empty."""
        close_old_connections()
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT 1 FROM {OrmQ._meta.db_table} LIMIT 1")
            is_empty = cursor.fetchone() is None
        if is_empty:
            time.sleep(Conf.POLL)
            return None
        return super().dequeue()
