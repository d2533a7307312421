"""Child processes that are restarted when they die, and that never outlive their parent."""

import contextlib
import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

logger = logging.getLogger(__name__)

SUPERVISED = "SELLERHUB_SUPERVISED"
GRACE_SECONDS = 35.0  # a call to Amazon that is under way can finish
LONGEST_PAUSE_SECONDS = 30.0


class Child:
    def __init__(self, name: str, module: str, *arguments: str) -> None:
        self.name = name
        self._command = [sys.executable, "-P", "-m", module, *arguments]
        self._process: subprocess.Popen[bytes] | None = None
        self._pause = 0.5
        self._start_at = 0.0
        self.started_at = 0.0

    def keep_running(self) -> None:
        if self._process and self._process.poll() is not None:
            code = self._process.returncode
            self.kill()
            was_stable = time.monotonic() - self.started_at > 2 * LONGEST_PAUSE_SECONDS
            self._pause = 1.0 if was_stable else min(2 * self._pause, LONGEST_PAUSE_SECONDS)
            self._start_at = time.monotonic() + self._pause
            logger.warning("%s ended with %s; restarting in %.0f s", self.name, code, self._pause)
        if not self._process and time.monotonic() >= self._start_at:
            self._start()

    def _start(self) -> None:
        packages = str(Path(__file__).resolve().parents[2])
        path = os.pathsep.join(filter(None, [packages, os.environ.get("PYTHONPATH")]))
        self.started_at = time.monotonic()
        self._process = subprocess.Popen(
            self._command,
            stdin=subprocess.PIPE,  # closes when we die, however that happens
            env={**os.environ, SUPERVISED: "1", "PYTHONPATH": path},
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
            self._process.communicate()
            self._process = None


@contextlib.contextmanager
def stop_signal() -> Iterator[threading.Event]:
    """An event that Ctrl-C, SIGTERM or a closed terminal sets."""
    stop = threading.Event()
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
        child.kill()


def exit_with_supervisor() -> None:
    """In a child: stop when the pipe from the parent closes."""
    if os.environ.pop(SUPERVISED, None):
        threading.Thread(target=_wait_for_parent, daemon=True).start()


def _wait_for_parent() -> None:
    while os.read(0, 1024):
        pass
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(GRACE_SECONDS)
    os.killpg(0, signal.SIGKILL)
