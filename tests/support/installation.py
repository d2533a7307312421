"""SellerHub as an administrator runs it: real processes, on a database of its own."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

from tests.support import accounts, databases
from tests.support.waiting import until

MANAGE = str(Path(__file__).parents[2] / "manage.py")


class Running:
    def __init__(self, command, environment, log):
        self.log = log
        with log.open("w") as out:
            self.process = subprocess.Popen(
                command,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=out,
            )

    @property
    def output(self):
        return self.log.read_text()

    def wait_for(self, words):
        until(lambda: words in self.output or self.process.poll() is not None, seconds=120)
        assert words in self.output, self.output
        return self

    def stop(self, how=signal.SIGINT):
        self.process.send_signal(how)
        return self.process.wait(90)


class Installation:
    def __init__(self, folder, simulator, *, server=None):
        self.folder = folder
        self.program = [sys.executable, MANAGE]
        self.data = folder / "data"
        self.world = simulator.world
        self.environment = {
            **os.environ,
            "SELLERHUB_DATA": str(self.data),
            "SELLERHUB_SPAPI_URL": simulator.url,
            "SELLERHUB_LWA_URL": f"{simulator.url}/auth/o2/token",
            "SELLERHUB_WORKERS": "1",
        }
        self._server = os.environ["DATABASE_URL"] if server is None else server
        self._running = []

    def __enter__(self):
        self._url = databases.create(self._server)
        if self._url:
            self.environment["DATABASE_URL"] = self._url
        return self

    def __exit__(self, *_):
        for running in self._running:
            running.stop()
        databases.drop(self._server, self._url)

    def run(self, *arguments, **variables):
        return subprocess.run(
            [*self.program, *map(str, arguments)],
            env=self.environment | variables,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=300,
        )

    def ok(self, *arguments, **variables):
        done = self.run(*arguments, **variables)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def refusal(self, *arguments, **variables):
        """The one line with which a command fails."""
        done = self.run(*arguments, **variables)
        assert (done.returncode, done.stdout) == (1, "")
        assert len(done.stderr.splitlines()) == 1, done.stderr
        return done.stderr

    def export(self, what):
        return json.loads(self.ok("export", what, "--format=json"))

    def add_account(self, name, kind, partner_id):
        secrets = accounts.variables(accounts.credentials(self.world, kind, partner_id))
        where = ["--kind", kind, "--region", "na", "--partner-id", partner_id]
        self.ok("add_account", name, *where, **secrets)

    def start(self, *arguments, **variables):
        log = self.folder / f"process-{len(self._running)}.log"
        command = [*self.program, *map(str, arguments)]
        self._running.append(Running(command, self.environment | variables, log))
        return self._running[-1]
