"""Throw-away installations.

A benchmark is a module with `run(site)`. It runs in a process of its own, with Django set up on
that site's empty, migrated database.
"""

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlsplit

from django.utils.module_loading import import_string

from sellerhub.runtime import demo, startup
from simulator import server
from tests.support import databases

ROOT = Path(__file__).parents[1]


@contextmanager
def surroundings() -> Iterator[None]:
    """The demo's, which reach nothing but loopback, with the settings of real use."""
    with demo.surroundings():
        for name in ("SELLERHUB_DEMO", "SELLERHUB_PO_SWEEP_SECONDS"):
            os.environ.pop(name, None)
        os.environ["DJANGO_SETTINGS_MODULE"] = "sellerhub.settings"
        yield


def simulator() -> AbstractContextManager[server.Server]:
    """An empty simulator in this process, at the address that every site calls."""
    return server.running(urlsplit(os.environ[demo.SIMULATOR_URL]).port or 0)


class Site:
    def __init__(self, postgresql: str, scale: float) -> None:
        self.postgresql, self.scale = postgresql, scale
        self.name = f"benchmark_{uuid.uuid4().hex}"
        self.folder = Path(tempfile.gettempdir(), self.name)

    def __enter__(self) -> Self:
        self.folder.mkdir(mode=0o700)
        self._url = databases.create(self.postgresql)
        self.run("migrate")
        return self

    def __exit__(self, *_: object) -> None:
        databases.drop(self.postgresql, self._url)
        shutil.rmtree(self.folder)

    def another(self) -> "Site":
        return Site(self.postgresql, self.scale)

    def scaled(self, full_size: int) -> int:
        return max(1, round(full_size * self.scale))

    @contextmanager
    def _process(self, *arguments: object, **options: Any) -> Iterator[subprocess.Popen]:
        environment = os.environ | {"SELLERHUB_DATA": str(self.folder), "DATABASE_URL": self._url}
        command = [sys.executable, *map(str, arguments)]
        with subprocess.Popen(command, cwd=ROOT, env=environment, **options) as process:
            try:
                yield process
            finally:
                process.terminate()

    def started(self, *command: object) -> AbstractContextManager[subprocess.Popen]:
        """One of SellerHub's commands, which is stopped on leaving."""
        return self._process("manage.py", *command, stdout=subprocess.PIPE, text=True)

    @contextmanager
    def serving(self, *options: str) -> Iterator[tuple[str, int]]:
        """`serve`, once it answers: its address and its process id."""
        port = demo.free_port()
        with self.started("serve", f"--port={port}", *options) as process:
            if not (process.stdout and process.stdout.readline()):
                sys.exit("serve failed.")
            yield f"http://{demo.HOST}:{port}", process.pid

    def run(self, *command: object) -> str:
        with self.started(*command) as process:
            output: str = process.communicate()[0]
        if process.returncode:
            sys.exit(f"{command[0]} failed.")
        return output

    def call(self, function: Callable[..., Any] | str, *arguments: object) -> Any:
        """Run a function in a new process, with Django set up on this site."""
        if callable(function):
            function = f"{function.__module__}.{function.__name__}"
        file = self.folder / f"call-{uuid.uuid4().hex}"
        file.write_bytes(pickle.dumps(arguments))
        with self._process("-m", "benchmarks.sites", function, file) as process:
            if process.wait():
                sys.exit(f"{function} failed.")
        return pickle.loads(file.read_bytes())


if __name__ == "__main__":
    startup.set_up_django()
    _file = Path(sys.argv[2])
    _file.write_bytes(pickle.dumps(import_string(sys.argv[1])(*pickle.loads(_file.read_bytes()))))
