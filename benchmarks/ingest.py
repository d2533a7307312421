"""How fast ORDER_CHANGE messages are stored and applied, leaving out the queue."""

import statistics
import time
from collections.abc import Callable, Sequence

from django.db import connection
from django_q.cluster import Cluster
from django_q.conf import Conf
from django_q.tasks import async_task

from benchmarks import baseline_integration
from benchmarks.measuring import row, seconds, table
from benchmarks.sites import Site
from benchmarks.traffic import SELLER, Traffic
from notifications.inbox import apply, store
from notifications.models import Notification
from seller_orders.models import Case
from sellerhub.accounts.enrolment import enrol
from sellerhub.alerts.models import Alert

MESSAGES, ROUNDS, TASKS = 20_000, 10, 1_000
BATCH = apply.BATCH_SIZE


def add_seller() -> None:
    enrol(name="shop", kind="seller", region="na", partner_id=SELLER, credentials=None)


def _batches(bodies: Sequence[str], size: int) -> list[Sequence[str]]:
    return [bodies[start : start + size] for start in range(0, len(bodies), size)]


def ours(bodies: Sequence[str]) -> None:
    for batch in _batches(bodies, BATCH):
        stored = store.store(batch)
        apply.apply(stored.ids, stored.envelopes)


def _one_by_one(bodies: Sequence[str]) -> None:
    for body in bodies:
        baseline_integration.handle(body)


def _raw_alone(bodies: Sequence[str]) -> None:
    for batch in _batches(bodies, BATCH):
        baseline_integration.keep_raw(
            [body.replace('ionId": "', 'ionId": "raw-') for body in batch]
        )


def _task_rate(bodies: Sequence[str]) -> float:
    """Messages a second as one django-q2 task each, from the first enqueue to the last row."""

    def work() -> None:
        for body in bodies:
            async_task("benchmarks.baseline_integration.handle", body)
        while baseline_integration.stored() < len(bodies):
            time.sleep(0.05)

    baseline_integration.create_tables()
    Conf.WORKERS, Conf.BULK, Conf.QUEUE_LIMIT, Conf.POLL = 2, 10, 50, 0.05
    connection.close()
    cluster = Cluster()
    cluster.start()
    try:
        return len(bodies) / seconds(work)
    finally:
        cluster.stop()


def run(site: Site) -> None:
    add_seller()
    baseline_integration.create_tables()
    bodies = Traffic().order_changes(site.scaled(MESSAGES))
    methods: dict[str, Callable[[Sequence[str]], None]] = {
        "Baseline: a transaction a message": _one_by_one,
        f"SellerHub, in batches of {BATCH}": ours,
        "Floor: the raw rows alone": _raw_alone,
    }
    rounds: dict[str, list[float]] = {name: [] for name in methods}
    # The methods take turns, so that a busy moment on the machine slows them all equally.
    for part in _batches(bodies, max(len(bodies) // ROUNDS, 1)):
        for name, method in methods.items():
            rounds[name].append(len(part) / seconds(lambda: method(part)))  # noqa: B023
    assert Notification.objects.filter(state="applied").count() == len(bodies)
    assert Alert.objects.filter(kind="cancel_request").count() <= Case.objects.count()

    rates = {name: statistics.median(found) for name, found in rounds.items()}
    with site.another() as other:
        rates["A django-q2 task a message"] = other.call(_task_rate, bodies[: site.scaled(TASKS)])
    table("Method", "Messages a second", "Times the baseline")
    for name, rate in rates.items():
        row(name, f"{rate:,.0f}", f"{rate / next(iter(rates.values())):.1f}")
