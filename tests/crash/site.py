"""The installation that the crash tests use: its hosts, their processes and its database."""

import contextlib
import os
import re
import shutil
import signal
import sqlite3
import subprocess
import tempfile
import threading
import time
from collections import namedtuple

import psycopg

from sellerhub.runtime.demo import free_port
from tests.support.accounts import SELLER_ID
from tests.support.installation import Installation

Process = namedtuple("Process", "pid parent group command")


def processes():
    """Every process on the machine, except those that have ended."""
    table = subprocess.check_output(["ps", "-Aww", "-o", "pid=,ppid=,pgid=,stat=,args="], text=True)
    rows = (row.split(None, 4) for row in table.splitlines())
    return [Process(*map(int, row[:3]), row[-1]) for row in rows if row[3][0] != "Z"]


def kill(pids):
    for pid in pids:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)


class Host:
    """One `serve`, which is started again whenever it ends, as systemd would do."""

    def __init__(self, site):
        self.site = site
        self.groups = set()  # the process group of every child seen so far
        self.killed = set()
        self.serve = None
        self.keep_running()

    def keep_running(self):
        if not self.serve or self.serve.process.poll() is not None:
            port = free_port()  # the last web process may still be finishing its requests
            self.url = f"http://127.0.0.1:{port}"
            self.serve = self.site.start("serve", "--port", port, "-v2")
            self.started_at = time.monotonic()

    def roles_at_work(self):
        """Those of "web", "queue" and "worker" that have finished starting, by `serve`'s log."""
        serve = self.serve
        if serve.process.poll() is not None or serve.process.pid in self.killed:
            return set()
        news = re.findall(r"(\w+) (?:is at work as process (\d+)|ended with)", serve.output)
        return {role for role, pid in dict(news).items() if pid and int(pid) not in self.killed}

    def processes_by_role(self):
        """Its process ids by role: "serve", "web", "queue", "worker" or "worker's forks"."""
        table, serve = processes(), self.serve.process
        if serve.poll() is not None:
            return {}
        found = {"serve": [serve.pid]}
        for child in table:
            if child.parent == serve.pid and (
                name := re.search(r"-m sellerhub (\w+)", child.command)
            ):
                self.groups.add(child.pid)
                found[name[1].removeprefix("poll_")] = [child.pid]
                if forks := [one.pid for one in table if one.parent == child.pid]:
                    found[f"{name[1]}'s forks"] = forks
        return found


class Site(Installation):
    """An installation with a queue, on SQLite or on a PostgreSQL server that may be crashed."""

    def __init__(self, folder, simulator, postgres):
        super().__init__(folder, postgres.url if postgres else "")
        self.connect_to(simulator)
        self.postgres = postgres
        self.hosts = []
        self.environment["SELLERHUB_WORKERS"] = "1"
        self.queue = self.world.sqs.create("notifications", {"VisibilityTimeout": "5"})
        self.world.notifications.subscribe(SELLER_ID, "ORDER_CHANGE", self.queue)

    def tables(self, *queries):
        """Runs queries, which is far cheaper than `export`. None means the database is down."""
        try:
            if self.postgres:
                opened = psycopg.connect(self.database_url, connect_timeout=10, autocommit=True)
            else:
                opened = sqlite3.connect(self.data / "sellerhub.sqlite3", timeout=20)
            with contextlib.closing(opened):
                return [opened.execute(query).fetchall() for query in queries]
        except (psycopg.OperationalError, sqlite3.OperationalError):
            return None

    def rows(self, query):
        tables = self.tables(query)
        return tables and tables[0]

    def wait_until(self, condition, what, *, seconds=600, pause=0.25):
        """Waits, restarting any host that has ended. The limit only ends a test that has failed."""
        ends = time.monotonic() + seconds
        while not (result := condition()):
            assert time.monotonic() < ends, f"Never came true: {what}\n{self.logs[-6000:]}"
            if threading.current_thread() is threading.main_thread():
                for host in self.hosts:
                    host.keep_running()
            time.sleep(pause)
        return result

    @contextlib.contextmanager
    def kept_on_failure(self):
        """Copies the logs and the database to a folder that pytest does not clear away."""
        try:
            yield
        except BaseException:
            for host in self.hosts:
                kill(pid for pids in host.processes_by_role().values() for pid in pids)
            kept = tempfile.mkdtemp(prefix="sellerhub-storm-")
            shutil.copytree(self.folder, kept, dirs_exist_ok=True)
            if self.postgres:
                self.postgres.copy_to(f"{kept}/postgresql")
            print(f"The logs and the database are kept in {kept}.")
            raise

    @property
    def logs(self):
        return "".join(running.output for running in self._running)
