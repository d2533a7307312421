"""A child process's end of the socket that connects it to its supervisor.

The child sends a byte (a "pulse") to show that it is still working. If the socket closes, the
supervisor has died, and the child stops too.
"""

import contextlib
import os
import signal
import socket
import threading
import time

SUPERVISED = "SELLERHUB_SUPERVISED"
GRACE_SECONDS = 35.0  # a call to Amazon that is under way can finish

_socket: socket.socket | None = None


def attach() -> None:
    """Start watching the supervisor's socket.

    Does nothing if no supervisor started this process.
    """
    global _socket
    if not os.environ.pop(SUPERVISED, None):
        return
    link = _socket = socket.socket(fileno=os.dup(0))

    def watch(*, is_leader: bool) -> None:
        threading.Thread(target=_exit_when_closed, args=[link, is_leader], daemon=True).start()

    watch(is_leader=True)
    # django-q2's processes would go on running tasks if their leader died with the supervisor.
    os.register_at_fork(after_in_child=lambda: watch(is_leader=False))


def is_attached() -> bool:
    return _socket is not None


def pulse(**_: object) -> None:
    if _socket:
        with contextlib.suppress(OSError):
            _socket.send(b".", socket.MSG_DONTWAIT)


def _exit_when_closed(link: socket.socket, is_leader: bool) -> None:
    with contextlib.suppress(ConnectionError):
        link.recv(1)
    if is_leader:
        os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(GRACE_SECONDS)
    os.killpg(0, signal.SIGKILL)
