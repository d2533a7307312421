"""A child's end of the socket that ties it to its supervisor.

The child sends pulses up it, to show that it still works. When it closes, the supervisor is gone.
"""

import contextlib
import os
import signal
import socket
import threading
import time

SUPERVISED = "SELLERHUB_SUPERVISED"
GRACE_SECONDS = 35.0  # a call to Amazon that is under way can finish

_line: socket.socket | None = None


def attach() -> None:
    """Does nothing in a process that no supervisor started."""
    global _line
    if not os.environ.pop(SUPERVISED, None):
        return
    line = _line = socket.socket(fileno=os.dup(0))

    def watch(*, is_leader: bool) -> None:
        threading.Thread(target=_end_with, args=[line, is_leader], daemon=True).start()

    watch(is_leader=True)
    # django-q2's processes would go on running tasks if their leader died with the supervisor.
    os.register_at_fork(after_in_child=lambda: watch(is_leader=False))


def is_attached() -> bool:
    return _line is not None


def pulse(**_: object) -> None:
    if _line:
        with contextlib.suppress(OSError):
            _line.send(b".", socket.MSG_DONTWAIT)


def _end_with(line: socket.socket, is_leader: bool) -> None:
    with contextlib.suppress(ConnectionError):
        line.recv(1)
    if is_leader:
        os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(GRACE_SECONDS)
    os.killpg(0, signal.SIGKILL)
