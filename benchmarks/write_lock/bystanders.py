"""A packer, shipping software and cancelling buyers, who go on while the work is done.

They run in a process of their own, against `serve`'s web process and `poll_queue`.
"""

import multiprocessing
import sqlite3
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass, field
from http.client import HTTPConnection
from multiprocessing.connection import Connection

from django.conf import settings
from django.db import connection
from django.test import Client
from django.utils.crypto import get_random_string

from benchmarks.sites import Site, simulator
from benchmarks.traffic import Traffic
from seller_orders.cases.case_state import ALERT_KIND
from seller_orders.models import Scan
from sellerhub.accounts.enrolment import enrol
from sellerhub.alerts.models import Alert
from sellerhub.api import tokens
from sellerhub.api.models import Scope
from sellerhub.staff.models import User
from simulator.sqs import Sqs

SELLER = "A1BYSTANDER"
ASK_EVERY, REQUEST_EVERY, LOOK_EVERY, PROBE_EVERY = 0.25, 0.5, 0.02, 0.002
LONGEST_WAIT = 120


@dataclass
class Seen:
    """Seconds, for each time that the lock was held, a reply was awaited or an alert was."""

    holds: list[float] = field(default_factory=list)
    scans: list[float] = field(default_factory=list)
    verdicts: list[float] = field(default_factory=list)
    alerts: list[float] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)  # codes that got an error, or no record


@contextmanager
def running(site: Site) -> Iterator[Callable[[], AbstractContextManager[Seen]]]:
    """Yields a context manager, whose `Seen` is filled in when its block ends."""
    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(target=_serve, args=[site, theirs])
    connection.close()
    child.start()
    theirs.close()

    @contextmanager
    def watching() -> Iterator[Seen]:
        ours.send(True)
        try:
            yield (seen := Seen())
        finally:
            ours.send(False)
        vars(seen).update(vars(ours.recv()))

    ours.recv()
    try:
        yield watching
    finally:
        ours.send(False)
        child.join()


def _serve(site: Site, pipe: Connection) -> None:
    with simulator() as server, site.serving("--only", "web") as (url, _):
        people = _People(url.removeprefix("http://"), server.world.sqs)
        with site.start("poll_queue", "--queue-url", people.queue.url):
            people.watch(until=lambda: None)  # until every process is warm
            pipe.send("ready")
            while pipe.recv():
                pipe.send(people.watch(until=pipe.recv))


class _People:
    def __init__(self, address: str, sqs: Sqs) -> None:
        enrol(name="bystander", kind="seller", region="na", partner_id=SELLER, credentials=None)
        self.address, self.sqs, self.queue = address, sqs, sqs.create("notifications")
        self.traffic, self.seen = Traffic(seed=9, seller=SELLER), Seen()
        client, csrf = Client(), get_random_string(32)
        client.force_login(User.objects.create_user("packer"))
        session = client.cookies[settings.SESSION_COOKIE_NAME]
        self.packer = {
            "Cookie": f"{session.key}={session.value}; {settings.CSRF_COOKIE_NAME}={csrf}",
            "X-CSRFToken": csrf,
            "HX-Request": "true",
            "Content-Type": "application/x-www-form-urlencoded",
        }
        token = tokens.issue("Packing station", [Scope.VERDICTS], user=None)
        self.software = {"Authorization": f"Bearer {token}"}

    def watch(self, *, until: Callable[[], object]) -> Seen:
        self.seen, done = Seen(), threading.Event()
        loops = [(self.scan, ASK_EVERY), (self.verdict, ASK_EVERY), (self.cancel, REQUEST_EVERY)]
        if connection.vendor == "sqlite":
            loops.append((self.probe, PROBE_EVERY))

        def repeat(act: Callable[[], None], pause: float) -> None:
            with closing(connection):
                act()
                while not done.wait(pause):
                    act()

        with ThreadPoolExecutor(len(loops)) as threads:
            repeating = [threads.submit(repeat, *loop) for loop in loops]
            until()
            done.set()
        for one in repeating:
            one.result()
        return self.seen

    def scan(self) -> None:
        code = uuid.uuid4().hex.upper()
        self.seen.scans.append(self._ask(code, "POST", "/scan/", f"code={code}", self.packer))

    def verdict(self) -> None:
        code = uuid.uuid4().hex.upper()
        path = f"/api/v1/verdicts/{code}"
        self.seen.verdicts.append(self._ask(code, "GET", path, "", self.software))

    def _ask(self, code: str, method: str, path: str, body: str, headers: dict[str, str]) -> float:
        start = time.perf_counter()
        with closing(HTTPConnection(self.address, timeout=LONGEST_WAIT)) as web:
            web.request(method, path, body, headers)
            reply = web.getresponse()
            reply.read()
        took = time.perf_counter() - start
        if reply.status != 200 or not Scan.objects.filter(code=code).exists():
            self.seen.failures.append(code)
        return took

    def cancel(self) -> None:
        order, start = self.traffic.order(), time.perf_counter()
        self.sqs.send(self.queue, self.traffic.cancel_request(order))
        alert = Alert.objects.open().filter(kind=ALERT_KIND, subject_key=order.id)
        while not alert.exists() and time.perf_counter() - start < LONGEST_WAIT:
            time.sleep(LOOK_EVERY)
        self.seen.alerts.append(time.perf_counter() - start)

    def probe(self) -> None:
        """Times how long the lock is not to be had. Transactions with no gap count as one."""
        connection.ensure_connection()
        database, start = connection.connection, time.perf_counter()
        database.execute("PRAGMA busy_timeout = 0")
        while True:
            try:
                database.executescript("BEGIN IMMEDIATE; ROLLBACK")
                break
            except sqlite3.OperationalError:
                time.sleep(PROBE_EVERY)
        self.seen.holds.append(time.perf_counter() - start)
