"""Running web, queue and worker together."""

import logging
import socket
import threading
import time
from collections.abc import Callable, Sequence

from django.db import close_old_connections
from django.utils import timezone

from sellerhub.console import supervisor
from sellerhub.console.supervisor import Child
from sellerhub.db import PASSING_ERRORS
from sellerhub.errors import Problem
from sellerhub.jobs import dispatch
from sellerhub.jobs.apps import HEARTBEAT
from sellerhub.jobs.models import JobState

logger = logging.getLogger(__name__)

PROCESSES = ("web", "queue", "worker")
TICK_SECONDS = 1.0
LONGEST_SILENCE_SECONDS = 300.0


def require_port(host: str, port: int) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except (OSError, OverflowError) as error:
        cause = (getattr(error, "strerror", None) or str(error)).split(" (while")[0]
        raise Problem(
            f"Cannot listen on {host} port {port} ({cause}): choose another with --port."
        ) from None


def local_url(host: str, port: int) -> str:
    reachable = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://{f'[{reachable}]' if ':' in reachable else reachable}:{port}"


def is_listening(host: str, port: int) -> bool:
    try:
        socket.create_connection((host, port), timeout=1).close()
    except OSError:
        return False
    return True


def supervise(
    names: Sequence[str],
    *,
    host: str,
    port: int,
    stop: threading.Event,
    when_ready: Callable[[], None],
    grace: float = supervisor.GRACE_SECONDS,
) -> None:
    """Keep the named processes running until `stop` is set."""
    commands = {
        "web": ["web", f"--host={host}", f"--port={port}"],
        "queue": ["poll_queue", "--verbosity=0"],
        "worker": ["qcluster"],
    }
    children = {name: Child(name, "sellerhub", *commands[name]) for name in names}
    is_ready = False
    try:
        while not stop.is_set():
            for child in children.values():
                child.keep_running()
            if not is_ready and ("web" not in children or is_listening(host, port)):
                is_ready = True
                when_ready()
            if "worker" in children:
                _tend(children["worker"])
            stop.wait(TICK_SECONDS if is_ready else 0.1)
    finally:
        supervisor.stop_all(list(children.values()), grace=grace)


def _tend(worker: Child) -> None:
    """Dispatch more often than django-q2's schedules can, and restart a cluster that is stuck."""
    try:
        close_old_connections()
        dispatch.dispatch()
        beat = JobState.objects.filter(job=HEARTBEAT).values_list("last_success_at").first()
    except PASSING_ERRORS as error:
        logger.warning("The database cannot be used: %s", error)
        return
    silence = time.monotonic() - worker.started_at
    if beat and beat[0]:
        silence = min(silence, (timezone.now() - beat[0]).total_seconds())
    if worker.is_running and silence > LONGEST_SILENCE_SECONDS:
        logger.warning("The worker has run nothing for %.0f s; restarting it", silence)
        worker.kill()
