"""How fast `poll_queue` empties a long queue, with a network's delay added to each call."""

import time
from collections.abc import Sequence
from contextlib import ExitStack

import boto3
import psutil

from benchmarks import baseline_integration
from benchmarks.ingest import add_seller
from benchmarks.measuring import row, seconds, table
from benchmarks.sites import Site, simulator
from benchmarks.traffic import Traffic
from notifications.models import Notification
from simulator.server import Server
from simulator.sqs import REGION, Queue, Sqs

BACKLOG, BASELINE_PART, SECOND_CONSUMER_PART = 100_000, 2_000, 30_000
DELAY_SECONDS = 0.02


def fill(sqs: Sqs, queue: Queue, bodies: Sequence[str]) -> None:
    for body in bodies:
        sqs.send(queue, body)


def _filled(server: Server, name: str, bodies: Sequence[str]) -> Queue:
    queue = server.world.sqs.create(name)
    fill(server.world.sqs, queue, bodies)
    return queue


def _one_thread(url: str) -> float:
    def work() -> None:
        while got := sqs.receive_message(QueueUrl=url, MaxNumberOfMessages=10).get("Messages"):
            for message in got:
                baseline_integration.handle(message["Body"])
            sqs.delete_message_batch(
                QueueUrl=url,
                Entries=[
                    {"Id": one["MessageId"], "ReceiptHandle": one["ReceiptHandle"]} for one in got
                ],
            )

    baseline_integration.create_tables()
    sqs = boto3.client("sqs", region_name=REGION)
    took = seconds(work)
    return baseline_integration.stored() / took


def _drain(site: Site, queue: Queue, consumers: int) -> tuple[float, list[int]]:
    """Messages a second from the first receive to the last delete, and samples of memory."""
    total, memory = queue.depth, []
    with ExitStack() as stack:
        command = ("poll_queue", "--once", f"--queue-url={queue.url}")
        processes = [stack.enter_context(site.start(*command)).process for _ in range(consumers)]
        while len(queue.waiting) == total and processes[0].poll() is None:
            time.sleep(0.005)
        start = time.perf_counter()
        while queue.depth and processes[0].poll() is None:
            memory.append(psutil.Process(processes[0].pid).memory_info().rss)
            time.sleep(0.05)
        took = time.perf_counter() - start
        assert not any(process.wait() for process in processes)
    return total / took, memory


def run(site: Site) -> None:
    add_seller()
    bodies = Traffic().order_changes(site.scaled(BACKLOG))
    with simulator() as server:
        server.delay = DELAY_SECONDS
        part = _filled(server, "part", bodies[: site.scaled(BASELINE_PART)])
        baseline = site.call(_one_thread, part.url)
        table("Consumer", "Messages", "A second", "Times the baseline", "Peak memory by quarter")
        row(
            "Baseline: one thread",
            f"{baseline_integration.stored():,}",
            f"{baseline:,.0f}",
            "1.0",
            "",
        )

        def report(name: str, where: Site, messages: Sequence[str], consumers: int) -> None:
            rate, memory = _drain(where, _filled(server, where.folder.name, messages), consumers)
            peaks = [max(memory[: len(memory) * n // 4 + 1]) / 1e6 for n in (1, 2, 3, 4)]
            sizes = ", ".join(f"{peak:.0f}" for peak in peaks)
            row(name, f"{len(messages):,}", f"{rate:,.0f}", f"{rate / baseline:.1f}", f"{sizes} MB")

        report("SellerHub", site, bodies, 1)
        assert Notification.objects.filter(state="applied").count() == len(bodies)
        if site.postgresql:
            for name, consumers in (("One consumer", 1), ("Two consumers", 2)):
                with site.another() as other:
                    other.call(add_seller)
                    report(name, other, bodies[: site.scaled(SECOND_CONSUMER_PART)], consumers)
