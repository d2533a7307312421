"""The demo's warehouse data."""

from datetime import timedelta
from typing import Any

from django.utils import timezone

from seller_orders.facts import Status
from seller_orders.models import Case, Order, Scan
from seller_orders.models.warehouse import Verdict
from seller_orders.scan import alias_file


def fill(_setup: dict[str, Any]) -> None:
    """Give unshipped orders warehouse numbers, and record one requested order as packed."""
    waiting = Order.objects.filter(status=Status.UNSHIPPED).order_by("purchased_at")
    lines = [alias_file.Line(n, one.order_id, [f"WH-{n}"]) for n, one in enumerate(waiting, 1001)]
    alias_file.apply(lines, user=None)
    for case in Case.objects.open().for_display()[:1]:
        Scan.objects.create(
            at=(case.asked_at or timezone.now()) - timedelta(minutes=20),
            code=case.order.order_id,
            order_id=case.order.order_id,
            verdict=Verdict.OK,
            via=Scan.Via.SCANNER,
            actor="Packing bench",
        )
