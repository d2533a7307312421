"""Finding the PO lines that Amazon has received short."""

from collections.abc import Collection
from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.db.models.functions import Coalesce, TruncDate
from django.utils import timezone

from sellerhub import bulk
from sellerhub.bulk import Among
from vendor_invoices.deductions import matching
from vendor_invoices.deductions.matching import Match
from vendor_invoices.deductions.saving import Changes
from vendor_invoices.models.deductions import Deduction, Kind, MatchedOrder, State
from vendor_orders.models import Answer, Departure, Line, PurchaseOrder, VendorCode
from vendor_orders.quantities import sql


def outdated_orders(changed_since: datetime | None) -> QuerySet[PurchaseOrder]:
    """The POs that have changed since they were matched, or whose wait for receipts has ended."""
    current = MatchedOrder._base_manager.filter(order=OuterRef("pk"), as_of=OuterRef("updated_at"))
    since = matching.waited_since()
    # There are such shortages only after the wait has been made longer.
    too_early = Deduction.objects.filter(kind=Kind.SHORTAGE, state=State.OPEN, since__gt=since)
    exported_on = TruncDate("exported_at", tzinfo=timezone.get_default_timezone())
    is_known = Q(exported_at=None) | Q(matched__waiting_since__lt=exported_on)
    is_due = Q(is_known, matched__waiting_since__lte=since)
    orders = PurchaseOrder.objects.filter(revision__gt=0)
    recent = orders.filter(updated_at__gte=changed_since) if changed_since else orders
    changed, due = recent.filter(~Exists(current)).values("pk"), orders.filter(is_due).values("pk")
    to_value = MatchedOrder._base_manager.filter(as_of=None).values("order")
    return orders.filter(
        pk__in=changed.union(due, to_value, too_early.values("line__order"), all=True)
    )


def _last_day(order: PurchaseOrder, waited_since: date) -> date:
    """The last due day that can give a shortage. An export says nothing of what was due later."""
    if not order.exported_at:
        return waited_since
    return min(waited_since, matching.day_of(order.exported_at) - timedelta(days=1))


def refresh(order_ids: Collection[int]) -> None:
    """Work out these POs' shortages again."""
    # Read before the lines, so that a change in between leaves the PO outdated.
    orders = PurchaseOrder.objects.filter(Among("id", order_ids))
    as_of = dict(orders.values_list("pk", "updated_at"))
    stored = {one.line_id or 0: one for one in Deduction.objects.filter(line__order__in=order_ids)}
    changes, waited_since = Changes("line"), matching.waited_since()
    waiting: dict[int, date] = {}
    for match in matching.of_lines({*stored, *may_be_short(order_ids)}):
        line = match.line
        last_day = _last_day(line.order, waited_since)
        if match.short and match.due_on > last_day:
            next_day = match.next_due_after(last_day)
            waiting[line.order_id] = min(next_day, waiting.get(line.order_id, date.max))
        if (due := match.due_by(last_day)) and due.short:
            new = Deduction(account_id=line.order.account_id, kind=Kind.SHORTAGE, line=line)
            deduction = stored.get(line.pk, new)
            changes.set(deduction, _figures(due, deduction))
        elif line.pk in stored:
            verdict = matching.verdict(Kind.SHORTAGE, [match])
            gone = {"state": State.NOT_SHORT, "verdict": verdict, "short_eaches": 0, "value": 0}
            changes.set(stored[line.pk], gone)
    changes.save()
    rows = [{"order_id": pk, "as_of": as_of[pk], "waiting_since": waiting.get(pk)} for pk in as_of]
    bulk.write(MatchedOrder, rows, unique=["order_id"], update=["as_of", "waiting_since"])


def may_be_short(order_ids: Collection[int]) -> list[int]:
    """Leave out, in SQL, the many lines that are plainly received in full."""
    lines = Line.objects.filter(Among("order", order_ids)).order_by()
    lines = lines.alias(got=Coalesce("received_eaches", 0))
    unrecorded = Answer.objects.filter(line=OuterRef("pk"), submission__isnull=False).exclude(
        accepted=Coalesce(OuterRef("record_accepted"), -1) - F("backordered")
    )
    may_be_short = (
        Q(got__lt=sql.CONFIRMED_EACHES)
        | Q(got__lt=F("asn_eaches"))
        | Q(got__lt=F("outside_eaches"))
        | Exists(Departure.objects.filter(line=OuterRef("pk")))
        | Exists(unrecorded)
    )
    return list(lines.filter(may_be_short).values_list("pk", flat=True))


def _figures(match: Match, deduction: Deduction) -> dict[str, object]:
    return {
        "number": match.line.order.number,
        "state": State.CLAIMED if deduction.state == State.CLAIMED else State.OPEN,
        "verdict": matching.verdict(Kind.SHORTAGE, [match]),
        "value": match.short_value,
        "currency": match.line.currency,
        "since": match.due_on,
        "expected_eaches": match.expected,
        "short_eaches": match.short,
    }


def outdate_values(instance: VendorCode, **_: Any) -> None:
    """Have a saved vendor code's shortages valued again, since its case cost may have changed."""
    shortages = Deduction.objects.filter(
        account=instance.account_id, line__order__vendor_code__iexact=instance.code
    )
    MatchedOrder.objects.filter(order__in=shortages.values("line__order")).update(as_of=None)
