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
from sellerhub.db import TRANSIENT_ERRORS
from sellerhub.errors import Problem
from sellerhub.ui import changes

logger = logging.getLogger(__name__)

LONG_POLL_SECONDS = 20
REFRESH_SECONDS = 5.0
LONGEST_PAUSE_SECONDS = 30.0


class _Stopped(Exception):
    """The reader was told to stop during its poll."""


class _Reader(threading.Thread):
    """A thread that long-polls one queue, and backs off after a failure."""

    def __init__(self, queue: Queue) -> None:
        super().__init__(name=str(queue), daemon=True)
        self.queue = queue
        self._batch_lock = threading.Lock()
        self._stopping = threading.Event()
        self._last_size = 0

    def run(self) -> None:
        pause = 1.0
        while not self._stopping.is_set():
            try:
                self._poll()
                pause = 1.0
                continue
            except _Stopped:
                break
            except Problem as problem:
                logger.warning("%s", problem)
            except TRANSIENT_ERRORS as error:
                logger.warning("The database cannot be used: %s", error)
            except Exception:
                logger.exception("Reading the queue %s failed", self.queue)
            connection.close()
            self._stopping.wait(pause)
            pause = min(2 * pause, LONGEST_PAUSE_SECONDS)
        connection.close()

    def _poll(self) -> None:
        with drain.recording_outcome(self.queue, by_sync=False):
            first = sqs.receive(self.queue, wait_seconds=LONG_POLL_SECONDS)
            with self._batch_lock:
                if self._stopping.is_set():
                    raise _Stopped
                close_old_connections()
                if batch := drain.fill_batch(self.queue, first, self._last_size):
                    drain.take_in(self.queue, batch)
                self._last_size = len(batch)

    def stop(self) -> None:
        """Tell the thread to stop. Messages from a poll that is under way stay in the queue."""
        self._stopping.set()

    def wait_for_batch(self) -> None:
        """Wait until the current batch, if any, is stored, applied and deleted."""
        with self._batch_lock:
            pass


def consume(queues: Callable[[], Sequence[Queue]], stop: threading.Event) -> None:
    """Read until `stop` is set, following `queues` as they are added, changed and removed."""
    readers: dict[tuple[str, str], _Reader] = {}
    try:
        while not stop.is_set():
            try:
                close_old_connections()
                _refresh_readers(readers, queues())
            except TRANSIENT_ERRORS as error:
                logger.warning("The database cannot be used: %s", error)
            stop.wait(REFRESH_SECONDS)
    finally:
        for reader in readers.values():
            reader.stop()
        for reader in readers.values():
            reader.wait_for_batch()


def _refresh_readers(readers: dict[tuple[str, str], _Reader], queues: Sequence[Queue]) -> None:
    """Start and stop readers to match the queues, then apply pending messages and update alerts."""
    wanted = {(queue.url, queue.access_key_id + queue.sealed_secret_key): queue for queue in queues}
    for key in readers.keys() - wanted.keys():
        readers.pop(key).stop()
    for key in wanted.keys() - readers.keys():
        readers[key] = _Reader(wanted[key])
        readers[key].start()
    if queues:
        being_read = Queue.objects.filter(url__in=[queue.url for queue in queues])
        with changes.routine():
            being_read.update(consumer_seen_at=timezone.now())
        apply.apply_pending()
        alerts.refresh_alerts()
