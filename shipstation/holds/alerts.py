"""The alerts about orders that ShipStation is shipping, has not held, or has not released."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from seller_orders.case_outcomes import CaseOutcome
from seller_orders.facts import Status
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.subjects import Subject
from sellerhub.ui import words
from shipstation import states
from shipstation.holds import wording
from shipstation.models import Connection, Watch, WatchQuerySet
from shipstation.states import Aim, State

LABEL, NOT_HELD = "shipstation_label", "shipstation_not_held"
NOT_RELEASED, STRAY_HOLDS = "shipstation_not_released", "shipstation_stray_holds"
ALERT_AFTER = timedelta(minutes=10)


def refresh() -> None:
    unfinished = list(Watch.objects.with_cases().unfinished())
    reconcile(LABEL, _labels(Watch.objects.all()))
    reconcile(NOT_HELD, filter(None, map(_not_held, unfinished)))
    reconcile(NOT_RELEASED, filter(None, map(_not_released, unfinished)))
    reconcile(STRAY_HOLDS, _stray_holds())


def refresh_label(watch: Watch) -> None:
    reconcile(LABEL, _labels(Watch.objects.filter(pk=watch.pk)), among={watch.order.subject})


def _labels(watches: WatchQuerySet) -> list[Cause]:
    leaving = watches.with_cases().filter(aim=Aim.HOLD, state__in=states.LEAVING)
    return [_label(one) for one in leaving if _needs_alert(one)]


def dismiss_labels(subjects: Sequence[Subject]) -> None:
    """Remember the alerts as dismissed. Another label raises a new one."""
    for subject in subjects:
        about = Q(order__account=subject.account_id, order__order_id=subject.key)
        for watch in Watch.objects.filter(about):
            Watch.objects.filter(pk=watch.pk).update(dismissed=_fingerprint(watch))


def _fingerprint(watch: Watch) -> str:
    return " ".join([watch.state, *watch.labels])


def _needs_alert(watch: Watch) -> bool:
    return watch.must_not_ship and watch.dismissed != _fingerprint(watch)


def _cause(watch: Watch, text: str) -> Cause:
    order = watch.order
    return Cause(order.subject, text.strip(), order.get_absolute_url(), order.ship_by)


def _about(watch: Watch, label: str) -> str:
    is_cancelled = watch.order.case.outcome == CaseOutcome.CANCELLED
    return f"Order {watch.order} {'is cancelled' if is_cancelled else 'must not ship'}. {label}."


def _label(watch: Watch) -> Cause:
    return _cause(watch, f"{_about(watch, watch.get_state_display())} {wording.advice(watch)}")


def _is_overdue(watch: Watch) -> bool:
    return watch.unmet_since is not None and timezone.now() - watch.unmet_since > ALERT_AFTER


def _not_held(watch: Watch) -> Cause | None:
    if watch.aim != Aim.HOLD or not watch.must_not_ship:
        return None
    if wording.is_out_of_date(watch) and watch.order.case.is_open:
        what = "ShipStation has not been read lately, so a label would go unnoticed"
        return _cause(watch, f"{_about(watch, what)} {watch.error}")
    # ShipStation need not import an order that is cancelled or unpaid.
    if watch.state == State.NOT_FOUND and watch.order.status in (Status.CANCELLED, Status.PENDING):
        return None
    if watch.state == State.VANISHED or (watch.state in states.UNPROTECTED and _is_overdue(watch)):
        about = _about(watch, watch.get_state_display())
        return _cause(watch, f"{about} {wording.advice(watch)} {watch.error}")
    return None


def _not_released(watch: Watch) -> Cause | None:
    is_held = any(part.is_our_hold for part in watch.parts)
    if watch.aim == Aim.RELEASE and is_held and _is_overdue(watch):
        text = f"Order {watch.order} may ship, but is still on hold in ShipStation: release it."
        return _cause(watch, f"{text} {watch.error}")
    return None


def _stray_holds() -> Iterator[Cause]:
    for connection in Connection.objects.exclude(sweep_at=None).select_related("account"):
        if numbers := connection.stray_holds:
            text = (
                f"The restore lost the cases of {words.count(len(numbers), 'order')} that "
                f"SellerHub had put on hold in ShipStation: {words.shorten(', '.join(numbers))}. "
                "Put each on hold here again, or release it in ShipStation."
            )
            yield Cause(connection.account.subject, text, reverse("connections"))
