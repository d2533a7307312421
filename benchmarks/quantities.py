"""Why `vendor_orders/quantities/sql.py` exists: its figures, beside the same ones from Python."""

from django.db.models import F, Sum

from benchmarks import vendor_week as week
from benchmarks.measuring import median_seconds, ms, row, table
from benchmarks.sites import Site
from sellerhub.outbox.models import Submission
from vendor_orders.acknowledgements import line_state
from vendor_orders.models import Line, Pool
from vendor_orders.quantities import acknowledged, sql
from vendor_orders.stock import ledger


def run(site: Site) -> None:
    week.add_account()
    orders = week.monday(site.scaled(week.ORDERS))
    week.store(orders)
    week.load("import_stock", week.stock_file(orders))
    pool = Pool.objects.named()
    week.acknowledge(pool)
    # The ledger sums only confirmed lines in the database, and works out the others one by one.
    ledger_in_python = median_seconds(lambda: ledger.read(pool))
    Submission.objects.update(state="confirmed")
    ledger_in_sql = median_seconds(lambda: ledger.read(pool))
    Line.objects.update(record_answered=True, record_accepted=F("amount"))

    def waiting_in_python() -> int:
        return sum(one.needs_answer for one in line_state.of_lines(list(Line.objects.all())))

    table("figure", "in the database", "baseline: in Python")
    row(
        "Lines that wait to be acknowledged",
        ms(median_seconds(lambda: sql.waiting_lines().count())),
        ms(median_seconds(waiting_in_python)),
    )
    row(
        "Confirmed units",
        ms(median_seconds(lambda: Line.objects.aggregate(units=Sum(sql.CONFIRMED_EACHES)))),
        ms(median_seconds(lambda: list(map(acknowledged.confirmed_eaches, Line.objects.all())))),
    )
    row("A pool's promised units", ms(ledger_in_sql), ms(ledger_in_python))
