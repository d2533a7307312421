"""The queue process: one thread long-polls each queue."""

import logging
import threading
from collections.abc import Callable, Sequence

from django.db import close_old_connections, connection
from django.utils import timezone

from notifications import alerts
from notifications.inbox import apply
from notifications.models import Queue
from notifications.queues import drain, sqs
from sellerhub.db import PASSING_ERRORS
from sellerhub.errors import Problem

logger = logging.getLogger(__name__)

LONG_POLL_SECONDS = 20
TEND_SECONDS = 5.0
LONGEST_PAUSE_SECONDS = 30.0


class _Retired(Exception):
    """The reader was retired during its poll."""


class _Reader(threading.Thread):
    def __init__(self, queue: Queue) -> None:
        super().__init__(name=str(queue), daemon=True)
        self.queue = queue
        self._in_hand = threading.Lock()
        self._retired = threading.Event()

    def run(self) -> None:
        pause = 1.0
        while not self._retired.is_set():
            try:
                self._poll()
                pause = 1.0
                continue
            except _Retired:
                break
            except Problem as problem:
                logger.warning("%s", problem)
            except PASSING_ERRORS as error:
                logger.warning("The database cannot be used: %s", error)
            except Exception:
                logger.exception("Reading the queue %s failed", self.queue)
            connection.close()
            self._retired.wait(pause)
            pause = min(2 * pause, LONGEST_PAUSE_SECONDS)
        connection.close()

    def _poll(self) -> None:
        with drain.noting(self.queue, by_sync=False):
            first = sqs.receive(self.queue, wait_seconds=LONG_POLL_SECONDS)
            with self._in_hand:
                if self._retired.is_set():
                    raise _Retired
                close_old_connections()
                if first:
                    drain.take_in(self.queue, drain.top_up(self.queue, first))

    def retire(self) -> None:
        """Tell it to stop. What a poll under way brings stays in the queue."""
        self._retired.set()

    def wait_for_batch(self) -> None:
        """Wait until the batch in hand, if any, is stored, applied and deleted."""
        with self._in_hand:
            pass


def consume(queues: Callable[[], Sequence[Queue]], stop: threading.Event) -> None:
    """Read until `stop` is set, following `queues` as they are added, changed and removed."""
    readers: dict[tuple[str, str], _Reader] = {}
    try:
        while not stop.is_set():
            try:
                close_old_connections()
                _tend(readers, queues())
            except PASSING_ERRORS as error:
                logger.warning("The database cannot be used: %s", error)
            stop.wait(TEND_SECONDS)
    finally:
        for reader in readers.values():
            reader.retire()
        for reader in readers.values():
            reader.wait_for_batch()


def _tend(readers: dict[tuple[str, str], _Reader], queues: Sequence[Queue]) -> None:
    wanted = {(queue.url, queue.access_key_id + queue.sealed_secret_key): queue for queue in queues}
    for key in readers.keys() - wanted.keys():
        readers.pop(key).retire()
    for key in wanted.keys() - readers.keys():
        readers[key] = _Reader(wanted[key])
        readers[key].start()
    if queues:
        attended = Queue.objects.filter(url__in=[queue.url for queue in queues])
        attended.update(consumer_seen_at=timezone.now())
        apply.apply_pending()
        alerts.refresh_alerts()
