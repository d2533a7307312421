"""The time to sync, allocate and acknowledge a Monday's POs, under Amazon's rate limits."""

import io
from collections import Counter

from django.core.management import call_command

from benchmarks import vendor_week as week
from benchmarks.measuring import row, seconds, table
from benchmarks.sites import Site, simulator
from sellerhub.accounts.clients import client_for
from sellerhub.accounts.enrolment import enrol
from sellerhub.accounts.models import Account
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.spapi import vendor
from sellerhub.spapi.client import timestamp
from sellerhub.spapi.tokens import Credentials
from simulator.access import CLIENT_ID
from simulator.wire import now
from simulator.world import World
from vendor_orders.models import Pool

_SWEEPS = ("po-created", "po-changed", "po-status")


def _sync(*jobs: str) -> None:
    call_command("sync", *jobs, stdout=io.StringIO(), stderr=io.StringIO())


def _ours() -> None:
    _sync(*_SWEEPS)
    week.acknowledge(Pool.objects.named())
    _sync("outbox")


def _one_by_one(payloads: list[dict]) -> None:
    """The baseline. It stores and decides nothing, so only the rate limits slow it down."""
    client = client_for(Account.objects.named(week.VENDOR))
    for payload in payloads:
        vendor.get_order(client, payload["purchaseOrderNumber"])
        vendor.acknowledge(client, [payload | {"acknowledgementDate": timestamp(now())}])


def _take_calls(world: World) -> tuple[str, str]:
    """The calls made since this was last called, and how many of them got a 429."""
    with world.lock:
        exchanges = list(world.exchanges)
        world.exchanges.clear()
    assert len(exchanges) != world.exchanges.maxlen, "some calls are no longer on record"
    calls = Counter(one.operation for one in exchanges)
    throttled = sum(one.reply.status == 429 for one in exchanges)
    return ", ".join(f"{count} {name}" for name, count in calls.items()), str(throttled)


def run(site: Site) -> None:
    with simulator() as server:
        world = server.world
        token = world.access.add_partner(week.VENDOR, "Vendor", "vendor").refresh_token
        credentials = Credentials(CLIENT_ID, world.access.client_secrets[-1], token)
        enrol(name=week.VENDOR, kind="vendor", region="na", credentials=credentials)
        orders = [world.vendor.add(one) for one in week.monday(site.scaled(week.ORDERS))]
        week.load("import_stock", week.stock_file(orders))
        _take_calls(world)

        ours, our_calls = seconds(_ours), _take_calls(world)
        assert len(world.vendor.ledger) == len(orders)
        with world.lock:
            world.vendor.catch_up(everything=True)
        confirming, confirming_calls = seconds(lambda: _sync("read-back")), _take_calls(world)
        assert Submission.objects.filter(state=State.CONFIRMED).count() == len(orders)
        payloads = list(Submission.objects.values_list("payload", flat=True))
        baseline, their_calls = seconds(lambda: _one_by_one(payloads)), _take_calls(world)

    lines = sum(len(order.lines) for order in orders)
    table(f"{len(orders)} POs, {lines:,} lines", "time", "of the baseline", "calls", "429s")
    for label, taken, calls in (
        ("Baseline: one re-read and one acknowledgement per PO", baseline, their_calls),
        ("SellerHub: sync, allocate, review, queue, re-read and send", ours, our_calls),
        ("SellerHub: then reading all back as confirmed", confirming, confirming_calls),
    ):
        row(label, f"{taken:.1f} s", f"{taken / baseline:.2f}", *calls)
