"""Runs the web, queue and worker processes together."""

import logging
import socket
import threading
from collections.abc import Callable, Sequence

from django.db import close_old_connections, connection

from sellerhub.db import TRANSIENT_ERRORS
from sellerhub.errors import Problem
from sellerhub.jobs import dispatch
from sellerhub.runtime import supervisor, supervisor_link
from sellerhub.runtime.supervisor import Child

logger = logging.getLogger(__name__)

PROCESSES = ("web", "queue", "worker")
TICK_SECONDS = 1.0
STUCK_AFTER_SECONDS = 300  # twice a task's time-out


def require_port(host: str, port: int) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except (OSError, OverflowError) as error:
        cause = (getattr(error, "strerror", None) or str(error)).split(" (while")[0]
        raise Problem(
            f"Cannot listen on {host} port {port} ({cause}): choose another with --port."
        ) from None


def reachable(host: str) -> str:
    """Return the address to connect to for a server that listens on `host`."""
    return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)


def local_url(host: str, port: int) -> str:
    name = reachable(host)
    return f"http://{f'[{name}]' if ':' in name else name}:{port}"


def is_listening(host: str, port: int) -> bool:
    try:
        socket.create_connection((reachable(host), port), timeout=1).close()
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
    grace: float = supervisor_link.GRACE_SECONDS,
    stuck_after: float = STUCK_AFTER_SECONDS,
) -> None:
    """Keep the named processes running until `stop` is set."""
    commands = {
        "web": ["web", f"--host={host}", f"--port={port}"],
        "queue": ["poll_queue", "--verbosity=0"],
        "worker": ["worker"],
    }
    children = {
        name: Child(name, "sellerhub", *commands[name], stuck_after=stuck_after) for name in names
    }
    connection.close()
    # In a thread, because it may have to wait for a lock that a stuck child holds.
    dispatcher = threading.Thread(target=_dispatch_until, args=[stop], daemon=True)
    if "worker" in children:
        dispatcher.start()
    is_ready = False
    try:
        while not stop.is_set():
            for child in children.values():
                child.keep_running()
            if not is_ready and ("web" not in children or is_listening(host, port)):
                is_ready = True
                when_ready()
            stop.wait(TICK_SECONDS if is_ready else 0.1)
    finally:
        stop.set()
        supervisor.stop_all(list(children.values()), grace=grace)
        if dispatcher.is_alive():
            dispatcher.join(TICK_SECONDS)


def _dispatch_until(stop: threading.Event) -> None:
    """Dispatch due jobs every second, which is more often than a django-q2 schedule can."""
    pause = 0.0
    while not stop.wait(pause):
        pause = 5 * TICK_SECONDS
        try:
            close_old_connections()
            dispatch.dispatch(beside_lane=True)
            pause = TICK_SECONDS
        except TRANSIENT_ERRORS as error:
            logger.warning("The database cannot be used: %s", error)
        except Exception:
            logger.exception("Handing out the due jobs failed")
    connection.close()
