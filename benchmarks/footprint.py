"""What SellerHub takes up: disk for each notification, and time to start."""

import statistics
from collections.abc import Sequence

from django.db import connection

from benchmarks import baseline_integration
from benchmarks.ingest import add_seller, ours
from benchmarks.measuring import row, seconds, table
from benchmarks.sites import Site
from benchmarks.traffic import Traffic
from notifications.models import Notification
from sellerhub.runtime.demo import free_port

MESSAGES, DEMO_RUNS = 20_000, 3


def _packed_size() -> int:
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("VACUUM")
            cursor.execute("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size")
        else:
            cursor.execute("VACUUM FULL")
            cursor.execute("SELECT pg_database_size(current_database())")
        return int(cursor.fetchone()[0])


def _bytes_each(bodies: Sequence[str]) -> list[float]:
    """Bytes for each message: in the baseline, in SellerHub, and once its body is dropped."""
    add_seller()
    baseline_integration.create_tables()
    empty = _packed_size()
    baseline_integration.keep_raw(bodies)
    raw = _packed_size()
    ours(bodies)
    whole = _packed_size()
    Notification.objects.update(body=None)
    return [size / len(bodies) for size in (raw - empty, whole - raw, _packed_size() - raw)]


def _storage(site: Site) -> None:
    traffic, total = Traffic(), site.scaled(MESSAGES)
    kinds = {
        "ORDER_CHANGE, with its order": traffic.order_changes(total),
        "ANY_OFFER_CHANGED": [traffic.offer_change() for _ in range(total // 4 + 1)],
    }
    table("Bytes, indexes included", "Body", "Baseline: the raw row", "SellerHub", "Without body")
    for name, bodies in kinds.items():
        with site.another() as other:
            sizes = [statistics.mean(map(len, bodies)), *other.call(_bytes_each, bodies)]
        row(name, *(f"{size:,.0f}" for size in sizes))


def _demo_seconds(site: Site) -> float:
    with site.start("demo", f"--port={free_port()}") as demo:
        return seconds(lambda: demo.wait_for("Password"))


def run(site: Site) -> None:
    _storage(site)
    if not site.postgresql:
        times = [_demo_seconds(site) for _ in range(site.scaled(DEMO_RUNS))]
        print(f"\nThe demo is ready in {statistics.median(times):.1f} s.")
