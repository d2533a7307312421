"""The time from a cancel request entering the queue to its alert being stored."""

import statistics
import threading
import time
from collections.abc import Sequence

import boto3

from benchmarks.drain import DELAY_SECONDS, fill
from benchmarks.ingest import add_seller
from benchmarks.measuring import ms, percentile, row, table
from benchmarks.sites import Site, simulator
from benchmarks.traffic import PRODUCTS, Traffic
from notifications import models
from seller_orders.cases.case_state import ALERT_KIND
from sellerhub.alerts.models import Alert
from simulator.sqs import REGION, Queue, Sqs

REQUESTS, REQUESTS_A_SECOND, OFFERS_A_SECOND = 300, 7, 200
BACKLOG, SHARED_BACKLOG, REQUESTS_BEHIND = 100_000, 5_000, 100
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


def _backlog(traffic: Traffic, total: int) -> list[str]:
    """Offer notifications with ids of their own. Few are made anew, because that is slow."""
    made = [traffic.offer_change() for _ in range(min(total, PRODUCTS))]
    key = '"NotificationId": "'
    return [made[n % len(made)].replace(key, f"{key}{n}-") for n in range(total)]


def _new_queues(sqs: Sqs, *names: str) -> list[Queue]:
    """Queues for SellerHub to read instead of the earlier ones, where old polls may linger."""
    for earlier in sqs.queues.values():
        earlier.waiting.clear()
    queues = [sqs.create(name) for name in names]
    models.Queue.objects.update(active=False)
    models.Queue.objects.bulk_create(models.Queue(url=queue.url) for queue in queues)
    return queues


def _behind_a_backlog(site: Site, sqs: Sqs, traffic: Traffic) -> None:
    def report(name: str, offers: int, times: list[float], left: int) -> None:
        figures = ms(statistics.median(times)), ms(max(times))
        row(name, f"{offers:,}", f"{len(times)}", *figures, f"{left:,}")

    table("Behind a backlog", "Offers", "Requests", "Median", "Longest", "Offers left by then")
    offers = _backlog(traffic, site.scaled(SHARED_BACKLOG))
    [shared] = _new_queues(sqs, "shared")
    with site.serving():
        _delays(sqs, shared, traffic, 1, [])
        fill(sqs, shared, offers)
        times = _delays(sqs, shared, traffic, 1, [])
        report("Baseline: one shared queue, `serve`", len(offers), times, len(shared.waiting))
    for number, command in enumerate(("serve", "poll_queue", "poll_queue --once")):
        urgent, flooded = _new_queues(sqs, f"orders-{number}", f"orders-{number}-high-volume")
        fill(sqs, flooded, _backlog(traffic, site.scaled(BACKLOG)))
        offers_sent = flooded.depth
        with site.serving() if command == "serve" else site.start(*command.split()):
            _delays(sqs, urgent, traffic, 1, [])
            times = _delays(sqs, urgent, traffic, site.scaled(REQUESTS_BEHIND), [])
            report(f"A queue of their own, `{command}`", offers_sent, times, flooded.depth)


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
        _behind_a_backlog(site, sqs, traffic)
