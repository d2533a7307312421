"""How long each kind of long work keeps others from writing, and what they notice of it.

Each module's cases run on a site of their own. No worker runs there, so the case is the only work.
"""

from itertools import chain

from django.db import connection
from django.utils.module_loading import import_string

from benchmarks.measuring import ms, row, seconds, table
from benchmarks.sites import Site
from benchmarks.write_lock import bystanders

MODULES = ("stock_files", "other_files", "acknowledging", "shipping", "inbox", "history")


def run(site: Site) -> None:
    lock = ["Longest hold of the lock"] if connection.vendor == "sqlite" else []
    slowest = ["Slowest scan", "Slowest verdict", "Failures", "Slowest cancel alert"]
    table("Work", "Takes", *lock, *slowest)
    row("Target", "", *["1,000 ms" for _ in lock], "", "", "0", "3,000 ms")
    for module in MODULES:
        with site.another() as fresh:
            fresh.call(measure, fresh, module)


def measure(site: Site, module: str) -> None:
    cases = import_string(f"{__name__}.{module}.cases")(site)
    first = next(cases)  # while the tables are empty, as the histories need them
    with bystanders.running(site) as watching:
        for label, work in chain([first], cases):
            with watching() as seen:
                took = seconds(work)
            lock = [ms(max(seen.holds))] if seen.holds else []
            replies = [ms(max(seen.scans)), ms(max(seen.verdicts)), str(len(seen.failures))]
            row(label, f"{took:.1f} s", *lock, *replies, ms(max(seen.alerts)))
