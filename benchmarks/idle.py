"""The cost of having nothing to do: `sync`, `serve`, and the polls of open pages."""

import io
import random
import re
import statistics
import time
from collections.abc import Callable
from functools import partial
from html import unescape
from unittest.mock import patch
from urllib.parse import urlsplit

import psutil
from django.conf import settings
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from benchmarks import pages
from benchmarks.measuring import row, table
from benchmarks.sites import Site, simulator
from sellerhub.accounts import limits
from sellerhub.accounts.enrolment import enrol
from sellerhub.accounts.models import RateBucket
from sellerhub.jobs import lane, registry
from sellerhub.jobs.models import JobState
from sellerhub.spapi.tokens import Credentials
from sellerhub.ui import changes, live
from simulator.access import CLIENT_ID
from simulator.world import World
from tests.support.counting import counted
from tests.support.installation import LONGEST_START_SECONDS

ACCOUNTS, WARM_UP_SECONDS, IDLE_SECONDS = 100, 10, 90
ORDERS, PO_LINES, POLLS, REBUILDS = 20_000, 50_000, 11, 3
REGION = re.compile(r'data-(live|frame)\s+hx-get="([^"]*)"[^>]*hx-trigger="every (\d+)s"')


def _cpu_ms(work: Callable[[], object]) -> float:
    start = time.thread_time()
    work()
    return 1000 * (time.thread_time() - start)


def _sync() -> None:
    with patch.object(lane, "SYNC_HEAD_START_SECONDS", 3600):  # so that all is in this thread
        call_command("sync", verbosity=0)


def _connect(world: World, kind: str, total: int) -> None:
    """Connects the accounts, each seller with a subscription, and syncs them once."""
    world.access.limits_apply, world.sqs.new_queue_seconds = False, 0
    for number in range(total):
        name, partner_id = f"{kind}{number}", f"A{number}BENCH"
        token = world.access.add_partner(partner_id, name, kind).refresh_token
        credentials = Credentials(CLIENT_ID, world.access.client_secrets[-1], token)
        enrol(name=name, kind=kind, region="na", partner_id=partner_id, credentials=credentials)
        if kind == "seller":
            call_command("subscribe", name, "ORDER_CHANGE", "--queue=orders", stdout=io.StringIO())
    _sync()


def _share_of_a_core(site: Site) -> tuple[float, float]:
    """Returns the share of a core that `serve` takes, and its memory with shared pages once."""
    # Accounts are connected one by one, so their jobs do not fall due together.
    for state in registry.states():
        due_at = timezone.now() + registry.JOBS[state.job].every * random.random()
        JobState.objects.filter(pk=state.pk).update(due_at=due_at, last_success_at=timezone.now())
    with site.serving() as (_, pid):
        ends = time.monotonic() + LONGEST_START_SECONDS
        while JobState.objects.get(job=registry.HEARTBEAT).by_sync:
            assert time.monotonic() < ends, "The worker never started."
            time.sleep(0.5)
        time.sleep(WARM_UP_SECONDS)
        family = [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]
        before, span = sum(sum(one.cpu_times()[:4]) for one in family), site.scaled(IDLE_SECONDS)
        time.sleep(span)
        used = sum(sum(one.cpu_times()[:4]) for one in family) - before
        return used / span, sum(one.memory_full_info().pss for one in family)


def with_accounts(site: Site, kind: str, total: int) -> list[float]:
    """Returns a `sync`'s queries, rows and CPU time, then an idle `serve`'s CPU and memory."""
    with simulator() as server:
        with patch.object(limits, "BURST_SHARE", 1000):  # no waiting for rate limits
            _connect(server.world, kind, total)
            start, counts = time.thread_time(), counted(_sync)
        RateBucket.objects.all().delete()
        return [counts.queries, counts.rows, time.thread_time() - start, *_share_of_a_core(site)]


def _accounts(site: Site) -> None:
    table(
        *(
            "Accounts",
            "`sync`: queries",
            "Rows read",
            "CPU",
            "Queries, rows and CPU over the baseline's",
        ),
        *("Idle `serve`: share of a core", "Memory"),
    )
    for kind in ("seller", "vendor"):
        baseline: list[float] = []
        for total in (site.scaled(ACCOUNTS // 10), site.scaled(ACCOUNTS)):
            with site.another() as other:
                *sync, share, memory = other.call(with_accounts, other, kind, total)
            times = "; ".join(
                f"{ours / theirs:.1f}" for ours, theirs in zip(sync, baseline, strict=False)
            )
            row(
                *(
                    f"{'' if baseline else 'Baseline: '}{total} {kind}s",
                    f"{sync[0]:,}",
                    f"{sync[1]:,}",
                ),
                *(f"{sync[2]:.2f} s", times, f"{share:.1%}", f"{memory / 1e6:,.0f} MB"),
            )
            baseline = sync


def _poll_costs(client: Client, url: str) -> tuple[float, float]:
    """Returns the CPU time of building a live region, and of a poll that finds it unchanged."""
    fetch = partial(client.get, url, headers={"HX-Request": "true", live.HEADER: "none"})
    built = statistics.median(_cpu_ms(fetch) for _ in range(REBUILDS))
    # If the minute turns meanwhile, the version is outdated, so start again.
    while True:
        poll = partial(
            client.get, url, headers={"HX-Request": "true", live.HEADER: fetch()[live.HEADER]}
        )
        unchanged = statistics.median(_cpu_ms(poll) for _ in range(POLLS))
        if poll().status_code == 204:
            return built, unchanged


def _polls(site: Site) -> None:
    pages.fill(site.scaled(ORDERS), site.scaled(PO_LINES))
    visits, measured = pages.sign_in(), set()
    time.sleep(changes.SETTLES_NANOSECONDS / 1e9)
    table(
        "CPU of a poll",
        "Who",
        "Every",
        "Baseline: rebuilt",
        "Unchanged",
        "Mean, rebuilt once a minute",
    )
    for who, session, page in visits:
        if (who, path := urlsplit(page.url).path) in measured or path.startswith("/admin/"):
            continue
        measured.add((who, path))
        client = Client(headers={"Host": "localhost"})
        client.cookies[settings.SESSION_COOKIE_NAME] = session
        for kind, target, every in REGION.findall(client.get(page.url).text):
            if kind == "frame" and path != "/":
                continue  # it is the same on every page
            built, unchanged = _poll_costs(client, unescape(target) or page.url)
            mean = unchanged + (built - unchanged) * int(every) / 60
            label = "The banner and counts" if kind == "frame" else page.label
            label += ", its history" * target.endswith("?history")
            row(label, who, f"{every} s", *(f"{cost:.1f} ms" for cost in (built, unchanged, mean)))


def run(site: Site) -> None:
    _accounts(site)
    _polls(site)
