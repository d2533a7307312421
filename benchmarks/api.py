"""A page of 1,000 rows from the API over HTTP, at the start and at the end of a million."""

import functools

import requests
from django.db import connection, transaction
from django.db.models import QuerySet

from benchmarks import vendor_history
from benchmarks.measuring import median_seconds, ms, row, table
from benchmarks.sites import Site
from seller_orders.models import Order
from sellerhub import bulk
from sellerhub.accounts.models import Account
from sellerhub.api import tokens
from vendor_orders.models import Line

ROWS, PAGE, CHUNK = 1_000_000, 1000, 10_000


@transaction.atomic
def _add_orders(size: int) -> None:
    shop = Account.objects.create(name="shop", kind="seller", region="na")
    for start in range(0, size, CHUNK):
        numbers = range(start, min(start + CHUNK, size))
        rows = [{"account_id": shop.pk, "order_id": f"111-0000000-{n:07}"} for n in numbers]
        bulk.write(Order, rows)


def _read(session: requests.Session, url: str) -> None:
    reply = session.get(url, timeout=120)
    assert len(reply.json()["results"]) == PAGE, url


def _by_offset(rows: QuerySet, offset: int) -> float:
    return median_seconds(lambda: list(rows[offset : offset + PAGE]))


def run(site: Site) -> None:
    size = max(site.scaled(ROWS), 20 * PAGE)
    _add_orders(size)
    vendor_history.fill(size)
    if connection.vendor == "postgresql":
        connection.cursor().execute("VACUUM ANALYZE")  # as autovacuum would, given time
    # The newest POs are unacknowledged, and so unlike the first. The last full page is before them.
    lines = Line.objects.filter(order__may_need_answer=False).order_by("order", "pk")
    exports = {
        "orders": (Order.objects.order_by("pk").select_related("account"), "pk"),
        "po-lines": (lines.select_related("order__account").defer("order__raw"), "order_id"),
    }
    accounts = list(Account.objects.all())
    secrets = {
        "every account": tokens.issue("All", ["read"], user=None),
        "named accounts": tokens.issue("Limited", ["read"], accounts=accounts, user=None),
    }
    table("export", "rows", "first page", "last page", "baseline: OFFSET alone, first", "last")
    with site.serving("--only=web") as (address, _), requests.Session() as session:
        for name, (rows, key) in exports.items():
            total = rows.count()
            cursors = ["0-0", f"{getattr(rows[total - PAGE - 1], key)}-0"]
            baseline = [_by_offset(rows, offset) for offset in (0, total - PAGE)]
            for sees, secret in secrets.items():
                session.headers["Authorization"] = f"Bearer {secret}"
                urls = [f"{address}/api/v1/{name}?cursor={cursor}" for cursor in cursors]
                times = [median_seconds(functools.partial(_read, session, url)) for url in urls]
                row(f"{name}, {sees}", f"{total:,}", *map(ms, [*times, *baseline]))
