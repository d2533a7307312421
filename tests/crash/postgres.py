"""A PostgreSQL server of the test's own, which it may crash."""

import os
import resource
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psycopg
import pytest

from sellerhub.runtime.demo import free_port
from tests.support.waiting import until

WAL_SEGMENT = 2**20


def _programs():
    debians = Path("/usr/lib/postgresql").glob("*/bin/initdb")
    newest = max(debians, key=lambda path: float(path.parts[-3]), default=None)
    if not (initdb := newest or shutil.which("initdb")):
        pytest.skip("needs PostgreSQL's initdb on PATH")
    return Path(initdb).resolve().parent


class Postgres:
    def __init__(self):
        self.port = free_port()
        self.url = f"postgres://postgres@127.0.0.1:{self.port}/postgres"
        self._programs = _programs()
        self._user = "postgres" if os.getuid() == 0 else None  # it refuses to run as root
        self._process = None

    def __enter__(self):
        self._folder = Path(tempfile.mkdtemp(prefix="sellerhub-postgres-"))
        if self._user:
            shutil.chown(self._folder, self._user)
        options = "-U postgres -A trust -E UTF8 --locale=C --no-sync --wal-segsize=1"
        assert self._run("initdb", *options.split()).wait() == 0, self.log
        self.start()
        return self

    def __exit__(self, *_):
        self.crash()
        shutil.rmtree(self._folder)

    @property
    def log(self):
        return (self._folder / "log").read_text()

    def _run(self, program, *options, **more):
        with (self._folder / "log").open("a") as log:
            command = [self._programs / program, "-D", self._folder / "data", *options]
            return subprocess.Popen(
                command, user=self._user, cwd="/", stdout=log, stderr=log, **more
            )

    def start(self, *, largest_file=resource.RLIM_INFINITY):
        # fsync matters only if the machine crashes. A commit survives a crash of the server anyway.
        options = f"-p {self.port} -h 127.0.0.1 -c unix_socket_directories= -c fsync=off"
        limit = (largest_file, largest_file)
        self._process = self._run(
            "postgres",
            *options.split(),
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit),
        )
        until(self._answers, seconds=120)

    def _answers(self):
        assert self._process.poll() is None, self.log
        try:
            psycopg.connect(self.url, connect_timeout=10).close()
        except psycopg.OperationalError:
            return False
        return True

    def copy_to(self, folder):
        """Copies its data and its log, for which it has to stop."""
        self.crash()
        shutil.copytree(self._folder, folder)
        self.start()

    def crash(self):
        """Cuts every connection. The next start has to recover from the write-ahead log."""
        self._process.send_signal(signal.SIGQUIT)
        self._process.wait(120)
