"""The time from a cancel request entering the queue to its alert being stored, under `serve`."""

import statistics
import threading
import time
from collections.abc import Sequence

import boto3

from benchmarks.drain import DELAY_SECONDS
from benchmarks.ingest import add_seller
from benchmarks.measuring import ms, percentile, row, table
from benchmarks.sites import Site, simulator
from benchmarks.traffic import Traffic
from seller_orders.cases.case_state import ALERT_KIND
from sellerhub.alerts.models import Alert
from simulator.sqs import REGION, Queue, Sqs

REQUESTS, REQUESTS_A_SECOND, OFFERS_A_SECOND = 300, 7, 200
LOOK_EVERY = 0.01


def _round_trips(sqs: Sqs, total: int) -> list[float]:
    """The baseline: the same message, received by a bare long poll."""
    queue, client, times = sqs.create("bare"), boto3.client("sqs", region_name=REGION), []
    traffic = Traffic()
    for _ in range(total):
        sqs.send(queue, traffic.cancel_request(traffic.order()))
        start = time.perf_counter()
        client.receive_message(QueueUrl=queue.url, WaitTimeSeconds=20, VisibilityTimeout=3600)
        times.append(time.perf_counter() - start)
    return times


def _delays(sqs: Sqs, queue: Queue, traffic: Traffic, total: int, offers: Sequence[str]) -> list:
    """Seconds until each alert. Messages are sent on schedule, even if SellerHub falls behind."""
    orders = [traffic.order() for _ in range(total)]
    schedule = sorted(
        [(n / OFFERS_A_SECOND, "", body) for n, body in enumerate(offers)]
        + [(n / REQUESTS_A_SECOND, o.id, traffic.cancel_request(o)) for n, o in enumerate(orders)]
    )
    sent_at: dict[str, float] = {}

    def send() -> None:
        start = time.perf_counter()
        for due, order_id, body in schedule:
            time.sleep(max(start + due - time.perf_counter(), 0))
            sent_at[order_id] = time.perf_counter()
            sqs.send(queue, body)

    alerts = Alert.objects.filter(kind=ALERT_KIND).order_by("pk").values_list("pk", "subject_key")
    last, delays = (alerts.last() or [0])[0], list[float]()
    sender = threading.Thread(target=send, daemon=True)
    sender.start()
    ends = time.monotonic() + schedule[-1][0] + 120
    while len(delays) < total:
        assert time.monotonic() < ends, "An alert never came."
        time.sleep(LOOK_EVERY)
        for last, order_id in alerts.filter(pk__gt=last):  # noqa: B007, B020
            delays.append(time.perf_counter() - sent_at[order_id])
    sender.join()
    return delays


def run(site: Site) -> None:
    def report(name: str, times: list[float]) -> None:
        row(name, ms(statistics.median(times)), ms(percentile(times, 99)), ms(max(times)))

    add_seller()
    total, traffic = site.scaled(REQUESTS), Traffic()
    offers = [traffic.offer_change() for _ in range(total * OFFERS_A_SECOND // REQUESTS_A_SECOND)]
    with simulator() as server:
        server.delay = DELAY_SECONDS
        sqs = server.world.sqs
        queue = sqs.create("notifications")
        site.ok("add_queue", queue.url)
        table(f"{total} requests", "Median", "p99", "Longest")
        report("Baseline: the queue's own round trip", _round_trips(sqs, total))
        with site.serving():
            _delays(sqs, queue, traffic, 1, [])  # until the consumer is up
            report("To the alert, idle", _delays(sqs, queue, traffic, total, []))
            busy = _delays(sqs, queue, traffic, total, offers)
            report(f"Amid {OFFERS_A_SECOND} offer notifications a second", busy)
