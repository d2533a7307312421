"""A vendor's week from sync to invoices sent, at Amazon's rate limits, and ten times that week.

The simulator runs in this process and SellerHub in another, so that its CPU and memory are its own.
"""

import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial
from typing import NamedTuple, TypeVar

from benchmarks import vendor_week as week
from benchmarks import week_steps
from benchmarks.measuring import row, seconds, table
from benchmarks.sites import Site, simulator
from benchmarks.week_steps import Step
from sellerhub.accounts.clients import client_with
from sellerhub.accounts.models import Account
from sellerhub.spapi import vendor, vendor_invoices, vendor_shipments
from sellerhub.spapi.tokens import Credentials
from simulator import server
from simulator.access import CLIENT_ID
from simulator.wire import Json
from simulator.world import TOKEN_PATH, Exchange, World

T = TypeVar("T")

TIMES = 10


class Call(NamedTuple):
    at: float
    status: int


class CallLog(deque[Exchange]):
    """Stands in for the simulator's list of its latest exchanges, and notes every call's time."""

    def __init__(self) -> None:
        super().__init__()
        self.calls: list[Call] = []

    def append(self, exchange: Exchange, /) -> None:
        self.calls.append(Call(time.time(), exchange.reply.status))


@dataclass(frozen=True)
class Week:
    description: str
    steps: Sequence[Step]
    calls: Sequence[Call]

    @property
    def whole(self) -> Step:
        return Step(
            "The whole week",
            self.steps[0].started_at,
            sum(step.seconds for step in self.steps),
            sum(step.cpu_seconds for step in self.steps),
            max(step.peak_bytes for step in self.steps),
        )

    def cells(self, step: Step) -> tuple[str, ...]:
        is_whole = step == self.whole
        calls = sum(is_whole or 0 <= one.at - step.started_at < step.seconds for one in self.calls)
        times = (f"{taken:.1f} s" for taken in (step.seconds, step.cpu_seconds))
        return step.name, f"{calls:,}", *times, f"{step.peak_bytes / 1e6:,.0f} MB"


def run(site: Site) -> None:
    count, headings = site.scaled(week.ORDERS), ("calls", "time", "CPU", "peak memory")
    with simulator() as amazon, ThreadPoolExecutor() as threads:
        usual, world = _work(site, amazon.world, count), amazon.world
        table(usual.description, *headings)
        for step in (*usual.steps, usual.whole):
            row(*usual.cells(step))
        # The baseline only waits, and only the large week's CPU is judged, so they run together.
        sent = (world.vendor.ledger, world.shipments.ledger, world.invoices.ledger)
        one_by_one = threads.submit(site.call, work_one_by_one, *sent)
        large = _work(site, amazon.reset(), TIMES * count)
    table(large.description, *headings, f"times the CPU of {count:,}")
    for step, small in zip((*large.steps, large.whole), (*usual.steps, usual.whole), strict=True):
        row(*large.cells(step), f"{step.cpu_seconds / small.cpu_seconds:.1f}")

    _, calls, times = zip(*one_by_one.result(), strict=True)
    table(f"Baseline: one call for each document of {count:,} POs", "calls", "time")
    for name, made, taken in (*one_by_one.result(), ("The whole week", sum(calls), sum(times))):
        row(name, f"{made:,}", f"{taken:.1f} s")

    share = usual.whole.seconds / sum(times)
    growth = large.whole.cpu_seconds / usual.whole.cpu_seconds
    throttled = sum(call.status == 429 for call in (*usual.calls, *large.calls))
    table("result", "measured", "target")
    row(f"Time for {count:,} POs, as a share of the baseline's", f"{share:.2f}", "0.5")
    row(f"Times the CPU for {TIMES} times the POs", f"{growth:.1f}", "12")
    row("Peak memory", f"{large.whole.peak_bytes / 1e6:,.0f} MB", "500 MB")
    row("Calls that were refused for their rate", str(throttled), "0")


def _add_vendor(world: World) -> Credentials:
    """Amazon takes no time to process a document here, for SellerHub or for the baseline."""
    world.vendor.processing_time = timedelta()
    token = world.access.add_partner(week.VENDOR, "Vendor", "vendor").refresh_token
    return Credentials(CLIENT_ID, world.access.client_secrets[-1], token)


def _work(site: Site, world: World, count: int) -> Week:
    orders = [world.vendor.add(order) for order in week.monday(count)]
    world.exchanges = log = CallLog()
    with site.another() as fresh:
        steps = fresh.call(week_steps.work, _add_vendor(world), week.stock_file(orders))
    _check_arrivals(world)
    lines, notices = sum(len(order.lines) for order in orders), world.shipments.ledger
    cartons = sum(len(notice["cartons"]) for notice in notices)
    sizes = f"{count:,} POs, {lines:,} lines, {len(notices):,} shipments, {cartons:,} cartons"
    return Week(sizes, steps, log.calls)


def _check_arrivals(world: World) -> None:
    """Amazon got each document once and took it, and each accepted unit is shipped and billed."""
    with world.lock:
        world.vendor.catch_up()
    orders, shipments, invoices = world.vendor.orders, world.shipments, world.invoices
    assert sorted(one["purchaseOrderNumber"] for one in world.vendor.ledger) == sorted(orders)
    documents = (shipments.ledger, shipments.accepted, invoices.ledger, invoices.accepted)
    assert len(set(map(len, documents))) == 1, "a notice or invoice is missing, refused or repeated"
    shipped, billed = invoices.amounts(week.VENDOR)
    for order in orders.values():
        for index, line in enumerate(order.lines):
            [answer] = line.history
            assert shipped[order.number, index] == answer.accepted
            assert billed[order.number, index] == answer.accepted * (line.case_size or 1)


def work_one_by_one(
    acknowledgements: list[Json], notices: list[Json], invoices: list[Json]
) -> list[tuple[str, int, float]]:
    """The baseline: a week's documents go to another simulator, with one call for each.

    It stores, decides and prints nothing, and re-reads nothing before it sends, so only the rate
    limits slow it down. Returns each step's name, calls and seconds.
    """
    with server.running() as amazon:
        numbers = [amazon.world.vendor.add(po).number for po in week.monday(len(acknowledgements))]
        client = client_with(_add_vendor(amazon.world), Account(region="na"))
        client = replace(client, api_url=amazon.url, token_url=amazon.url + TOKEN_PATH)
        references: list[str] = []

        def send_notice(notice: Json) -> None:
            references.append(vendor_shipments.confirm(client, [notice])[0])

        steps = [
            _each("Read each PO", partial(vendor.get_order, client), numbers),
            _each("Acknowledge each", lambda x: vendor.acknowledge(client, [x]), acknowledgements),
            _each("Read each back", partial(vendor.get_status, client), numbers),
            _each("Send each notice", send_notice, notices),
            _each("Read each notice back", partial(vendor.get_transaction, client), references),
            _each("Send each invoice", lambda x: vendor_invoices.submit(client, [x]), invoices),
        ]
        _check_arrivals(amazon.world)
    return steps


def _each(name: str, call: Callable[[T], object], documents: list[T]) -> tuple[str, int, float]:
    return name, len(documents), seconds(lambda: list(map(call, documents)))
