"""Alerting when a stock level no longer covers what is promised."""

from collections.abc import Iterator

from sellerhub import scope
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.bulk import Among
from sellerhub.ui.words import count
from vendor_orders.models import Line, Pool, Product
from vendor_orders.stock import ledger
from vendor_orders.stock.ledger import Position

KIND = "stock_short"


def in_words(position: Position) -> str:
    return f"{position.product} is {count(position.short, 'unit')} short of what is promised."


@scope.everything()
def refresh_alerts() -> None:
    counted = Product.objects.filter(counted__isnull=False).values("pool")
    pools = Pool.objects.filter(pk__in=counted)
    reconcile(KIND, [cause for pool in pools for cause in _causes(pool)])


def _causes(pool: Pool) -> Iterator[Cause]:
    """One for each account that has promised a short product, so that its own people hear of it."""
    whole = ledger.read(pool)
    if not (short := [pk for pk, position in whole.positions.items() if position.short]):
        return
    lines = ledger.of_products(pool, short, catalogue=whole.catalogue).lines
    promising = Line.objects.filter(Among("pk", [line for pk in short for line in lines[pk]]))
    accounts = dict(promising.values_list("pk", "order__account"))
    for position in (whole.positions[pk] for pk in short):
        for account_id in sorted({accounts[line] for line in lines[position.product.pk]}):
            subject = position.product.subject._replace(account_id=account_id)
            yield Cause(subject, in_words(position), pool.url("amendments"))
