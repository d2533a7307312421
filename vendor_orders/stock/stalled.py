"""Alerting when stock files have stopped arriving."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from django.db.models import Max
from django.utils import timezone

from sellerhub import scope
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.jobs.leases import Run
from sellerhub.subjects import Subject
from sellerhub.ui import words
from vendor_orders.models import Pool, Product, Source
from vendor_orders.stock.ledger import USABLE_FOR

KIND = "stock_stalled"


def watch(_run: Run) -> None:
    """The `stock-alerts` job."""
    refresh_alerts()


@scope.everything()
def refresh_alerts() -> None:
    """Keep an alert open for each account whose pool has a source that has gone quiet.

    It is the account's alert, so that people and channels limited to that account get it too.
    """
    levels = Product.objects.filter(source__isnull=False, counted__isnull=False).order_by()
    newest = dict(levels.values_list("source").annotate(Max("counted_at")))
    by_pool: dict[Pool, dict[str, datetime]] = defaultdict(dict)
    for source in Source.objects.filter(pk__in=newest).select_related("pool").order_by("name"):
        by_pool[source.pool][source.name] = newest[source.pk]
    reconcile(KIND, [cause for pool, times in by_pool.items() for cause in _causes(pool, times)])


def _causes(pool: Pool, counted_at: dict[str, datetime]) -> Iterator[Cause]:
    now = timezone.now()
    quiet = {name: at for name, at in counted_at.items() if now - at > pool.fresh_for}
    if len(quiet) < len(counted_at):
        # Beside a source that still arrives, one that is too old to use has been replaced.
        quiet = {name: at for name, at in quiet.items() if now - at <= USABLE_FOR}
    if not quiet:
        return
    zone = timezone.get_default_timezone()
    sources = ", ".join(
        f"“{name}” was last updated on {words.day(timezone.localdate(at, zone))}"
        for name, at in quiet.items()
    )
    for account in pool.accounts.filter(active=True):
        text = (
            f"Stock for {account} has stopped arriving: {sources}, more than "
            f"{words.count(pool.fresh_hours, 'hour')} ago. Check the export, or import a new file."
        )
        yield Cause(Subject(account.pk, "stock", pool.name), text, pool.url("stock-import"))
