"""Alerting when a stock level no longer covers what is promised."""

from sellerhub import scope
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.ui.words import count
from vendor_orders.models import Pool, Product
from vendor_orders.stock import ledger
from vendor_orders.stock.ledger import Position

KIND = "stock_short"


def in_words(position: Position) -> str:
    return f"{position.product} is {count(position.short, 'unit')} short of what is promised."


@scope.everything()
def refresh_alerts() -> None:
    counted = Product.objects.filter(counted__isnull=False).values("pool")
    reconcile(
        KIND,
        [
            Cause(position.product.subject, in_words(position), pool.url("amendments"))
            for pool in Pool.objects.filter(pk__in=counted)
            for position in ledger.read(pool).positions.values()
            if position.short
        ],
    )
