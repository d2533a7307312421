"""The installation that a benchmark runs on.

A benchmark is a module with `run(site)`. It runs in a process of its own, with Django set up on
that site's database, which is migrated and holds no data.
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
from typing import Any
from urllib.parse import urlsplit

from django.utils.module_loading import import_string

from sellerhub.runtime import demo, startup
from simulator import server
from tests.support.databases import ROOT
from tests.support.installation import Installation


@contextmanager
def loopback_only() -> Iterator[None]:
    """Sets the demo's environment, which reaches only loopback, but with real use's settings."""
    with demo.surroundings():
        for name in ("SELLERHUB_DEMO", "SELLERHUB_PO_SWEEP_SECONDS"):
            os.environ.pop(name, None)
        os.environ["DJANGO_SETTINGS_MODULE"] = "sellerhub.settings"
        yield


def simulator() -> AbstractContextManager[server.Server]:
    """Runs an empty simulator in this process, at the address that every site calls."""
    return server.running(urlsplit(os.environ[demo.SIMULATOR_URL]).port or 0)


class Site(Installation):
    """An installation in a temporary folder. `scale` multiplies the sizes of a benchmark's data."""

    def __init__(self, postgresql: str, scale: float) -> None:
        super().__init__(Path(tempfile.mkdtemp(prefix="benchmark_")), postgresql)
        self.scale = scale

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        shutil.rmtree(self.folder)

    def another(self) -> "Site":
        return Site(self.postgresql, self.scale)

    def scaled(self, full_size: int) -> int:
        return max(1, round(full_size * self.scale))

    @contextmanager
    def serving(self, *options: str) -> Iterator[tuple[str, int]]:
        """Runs `serve`. Once it answers, yields its address and its process id."""
        port = demo.free_port()
        with self.start("serve", f"--port={port}", *options) as serve:
            serve.wait_for("SellerHub is running")
            yield f"http://{demo.HOST}:{port}", serve.process.pid

    def call(self, function: Callable[..., Any] | str, *arguments: object) -> Any:
        """Runs a function in a new process with Django set up on this site. Returns its result."""
        if callable(function):
            function = f"{function.__module__}.{function.__name__}"
        file = self.folder / f"call-{uuid.uuid4().hex}"
        file.write_bytes(pickle.dumps(arguments))
        command = [sys.executable, "-m", "benchmarks.sites", function, str(file)]
        if subprocess.call(command, cwd=ROOT, env=self.environment):
            sys.exit(f"{function} failed.")
        return pickle.loads(file.read_bytes())


if __name__ == "__main__":  # the process that `Site.call` starts
    startup.set_up_django()
    _file = Path(sys.argv[2])
    _file.write_bytes(pickle.dumps(import_string(sys.argv[1])(*pickle.loads(_file.read_bytes()))))
