"""Giving the demo its deductions, with one dispute under way."""

from typing import Any

from vendor_invoices.deductions import alerts, queries, refreshing
from vendor_invoices.models.deductions import TO_DISPUTE, Deduction, Dispute


def fill(_setup: dict[str, Any]) -> None:
    refreshing.catch_up()
    largest = queries.by_value().filter(TO_DISPUTE).values("pk")[:1]
    Deduction.objects.filter(pk__in=largest).update(
        dispute_id="DSPT10482291", dispute_state=Dispute.FILED, noticed_on=None
    )
    alerts.refresh()
