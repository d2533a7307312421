"""A throw-away SellerHub as an administrator runs it: real processes on a database of its own.

The tests and the benchmarks both use it. It does not need Django to be set up.
"""

import json
import os
import signal
import subprocess
import sys
import time
import uuid
from datetime import timedelta
from pathlib import Path
from typing import Any, Self

from simulator.access import CLIENT_ID
from simulator.server import Server
from tests.support import databases
from tests.support.databases import ROOT

# Only there to end a run that has failed.
LONGEST_START_SECONDS, LONGEST_STOP_SECONDS, LONGEST_COMMAND_SECONDS = 120, 90, 300

Command = tuple[list[str], dict[str, str]]  # its arguments, and its environment variables


class Running:
    """A command in the background, whose output goes to a file. `with` stops it on leaving."""

    def __init__(self, command: list[str], environment: dict[str, str], log: Path) -> None:
        self.log = log
        with log.open("w") as out:
            self.process = subprocess.Popen(
                command, cwd=ROOT, env=environment, stdin=subprocess.DEVNULL, stdout=out, stderr=out
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def output(self) -> str:
        return self.log.read_text()

    def wait_for(self, words: str) -> Self:
        """Waits until the command has printed these words, and fails if it ends first."""
        ends = time.monotonic() + LONGEST_START_SECONDS
        while words not in self.output and self.process.poll() is None and time.monotonic() < ends:
            time.sleep(0.05)
        assert words in self.output, self.output
        return self

    def stop(self, how: int = signal.SIGINT) -> int:
        """Sends the signal, and returns the exit code."""
        self.process.send_signal(how)
        return self.process.wait(LONGEST_STOP_SECONDS)


class Installation:
    """`with` creates its database, and on leaving stops its processes and drops the database.

    `postgresql` is a server's URL, or "" for SQLite. Keyword arguments to the methods that run a
    command are environment variables for that command.
    """

    def __init__(self, folder: Path, postgresql: str, *, migrated: bool = True) -> None:
        self.folder, self.postgresql, self._migrated = folder, postgresql, migrated
        self.data = folder / "data"
        self.program = [sys.executable, str(ROOT / "manage.py")]
        self.environment = os.environ | {"SELLERHUB_DATA": str(self.data)}
        self._running: list[Running] = []

    def __enter__(self) -> Self:
        self.database_url = databases.create(self.postgresql, self.data, migrated=self._migrated)
        self.environment["DATABASE_URL"] = self.database_url
        return self

    def __exit__(self, *_: object) -> None:
        for running in self._running:
            running.stop()
        databases.drop(self.postgresql, self.database_url)

    def connect_to(self, simulator: Server) -> None:
        """Makes the commands that start from now on call this simulator."""
        self.world = simulator.world
        self.environment |= {
            "SELLERHUB_SPAPI_URL": simulator.url,
            "SELLERHUB_LWA_URL": f"{simulator.url}/auth/o2/token",
            "SELLERHUB_SHIPSTATION_URL": f"{simulator.url}/shipstation",
            "AWS_ENDPOINT_URL": simulator.url,
        }

    def shift_clock(self, by: timedelta) -> None:
        """Moves the clock of commands started from now on, but not of the children of `serve`."""
        module = "tests.support.shifted_clock"
        self.program = [sys.executable, "-m", module, str(by.total_seconds())]

    def start(self, *arguments: object, **variables: str) -> Running:
        """Starts a command in the background."""
        log = self.folder / f"process-{uuid.uuid4().hex}.log"
        command = [*self.program, *map(str, arguments)]
        self._running.append(Running(command, self.environment | variables, log))
        return self._running[-1]

    def run(self, *arguments: object, **variables: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [*self.program, *map(str, arguments)],
            cwd=ROOT,
            env=self.environment | variables,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=LONGEST_COMMAND_SECONDS,
        )

    def ok(self, *arguments: object, **variables: str) -> str:
        """Runs a command that must succeed, and returns its output."""
        done = self.run(*arguments, **variables)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def refusal(self, *arguments: object, **variables: str) -> str:
        """Runs a command that must fail with one line of explanation, and returns that line."""
        done = self.run(*arguments, **variables)
        assert (done.returncode, done.stdout) == (1, ""), done
        assert len(done.stderr.splitlines()) == 1, done.stderr
        return done.stderr

    def export(self, what: str) -> Any:
        return json.loads(self.ok("export", what, "--format=json"))

    def run_all(self, *commands: Command) -> list[str]:
        """Runs commands that must succeed, at the cost of starting one. Returns their outputs."""
        code = "from tests.support import many_commands; many_commands.run()"
        return list(json.loads(self.ok("shell", "-v0", "-c", code, COMMANDS=json.dumps(commands))))

    def command_to_add(self, name: str, kind: str, partner_id: str) -> Command:
        """Connects an account, which is created in the simulator now if it is not there yet."""
        access = self.world.access
        partner = access.partners.get(partner_id)
        partner = partner or access.add_partner(partner_id, partner_id, kind)
        options = ["--kind", kind, "--region", "na", "--partner-id", partner_id]
        return ["add_account", name, *options], {
            "LWA_CLIENT_ID": CLIENT_ID,
            "LWA_CLIENT_SECRET": access.client_secrets[-1],
            "LWA_REFRESH_TOKEN": partner.refresh_token,
        }

    def set_up(self, queue_url: str, *accounts: tuple[str, str, str]) -> None:
        """Adds the queue, and the accounts that are given by name, kind and partner id."""
        adding = [self.command_to_add(*account) for account in accounts]
        self.run_all(*adding, (["add_queue", queue_url], {}))
