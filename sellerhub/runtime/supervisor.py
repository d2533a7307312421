"""Child processes that are restarted when dead or stuck, and that never outlive their parent."""

import contextlib
import logging
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from sellerhub.runtime import supervisor_link
from sellerhub.runtime.supervisor_link import GRACE_SECONDS

logger = logging.getLogger(__name__)

LONGEST_PAUSE_SECONDS = 30.0
LONGEST_START_SECONDS = 300.0


class Child:
    """A supervised process. With `stuck_after`, it is restarted if it sends no pulse that long."""

    def __init__(
        self, name: str, module: str, *arguments: str, stuck_after: float | None = None
    ) -> None:
        self.name = name
        self._command = [sys.executable, "-P", "-m", module, *arguments]
        self._stuck_after = stuck_after
        self._process: subprocess.Popen[bytes] | None = None
        self._pause = 0.5
        self._start_at = self._started_at = 0.0
        self._last_pulse_at: float | None = None
        self._socket: socket.socket  # while there is a process

    def keep_running(self) -> None:
        if self._process and (reason := self._restart_reason(self._process)):
            self.kill()
            was_stable = time.monotonic() - self._started_at > 2 * LONGEST_PAUSE_SECONDS
            self._pause = 1.0 if was_stable else min(2 * self._pause, LONGEST_PAUSE_SECONDS)
            self._start_at = time.monotonic() + self._pause
            logger.warning("%s %s; restarting in %.0f s", self.name, reason, self._pause)
        if not self._process and time.monotonic() >= self._start_at:
            self._start()

    def _restart_reason(self, process: subprocess.Popen[bytes]) -> str:
        if process.poll() is not None:
            return f"ended with {process.returncode}"
        if self._stuck_after is None:
            return ""
        with contextlib.suppress(OSError):
            if self._socket.recv(2**16, socket.MSG_DONTWAIT):
                if self._last_pulse_at is None:
                    logger.info("%s is at work as process %s", self.name, process.pid)
                self._last_pulse_at = time.monotonic()
        silence = time.monotonic() - (self._last_pulse_at or self._started_at)
        allowed = max(self._stuck_after, 0 if self._last_pulse_at else LONGEST_START_SECONDS)
        return f"has been stuck for {silence:.0f} s" if silence > allowed else ""

    def _start(self) -> None:
        packages = str(Path(__file__).resolve().parents[2])
        path = os.pathsep.join(filter(None, [packages, os.environ.get("PYTHONPATH")]))
        self._started_at, self._last_pulse_at = time.monotonic(), None
        self._socket, child_end = socket.socketpair()  # closes when we die, however that happens
        with child_end:
            self._process = subprocess.Popen(
                self._command,
                stdin=child_end.fileno(),
                env={**os.environ, supervisor_link.SUPERVISED: "1", "PYTHONPATH": path},
                start_new_session=True,  # a group of its own, with whatever it forks
            )

    @property
    def is_running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def ask_to_stop(self) -> None:
        if self._process:
            self._process.terminate()

    def kill(self) -> None:
        if self._process:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
            self._socket.close()
            self._process = None


class _Stop(threading.Event):
    def wait(self, timeout: float | None = None) -> bool:
        supervisor_link.pulse()  # a loop that comes back to wait here is not stuck
        return super().wait(timeout)


@contextlib.contextmanager
def stop_signal(*, pulses: bool = True) -> Iterator[threading.Event]:
    """Yield an event that Ctrl-C, SIGTERM or a closed terminal sets.

    With `pulses`, each wait on it tells the supervisor that this process is not stuck.
    """
    stop = _Stop() if pulses else threading.Event()
    numbers = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as under nohup
        numbers.append(signal.SIGHUP)

    def handle(*_: object) -> None:
        # From another thread: this one may have been interrupted while holding the event's lock.
        threading.Thread(target=stop.set).start()

    before = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def stop_all(children: Sequence[Child], *, grace: float = GRACE_SECONDS) -> None:
    for child in children:
        child.ask_to_stop()
    ends = time.monotonic() + grace
    while any(child.is_running for child in children) and time.monotonic() < ends:
        time.sleep(0.05)
    for child in children:
        if child.is_running:
            logger.warning("%s did not stop within %.0f s, and is killed", child.name, grace)
        child.kill()
