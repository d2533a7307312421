"""How each account and queue is doing, from what is stored. Makes no network calls."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.db.models import Count

from notifications import alerts as notification_alerts
from notifications.checks import drift
from notifications.models import Queue, Subscription
from sellerhub.accounts import expiry
from sellerhub.accounts.models import Account
from sellerhub.alerts import failing_jobs
from sellerhub.alerts.models import Alert
from sellerhub.dashboard import health
from sellerhub.jobs import registry
from sellerhub.jobs.models import JobState

_UNWELL = ("warn", "act")


@dataclass(frozen=True)
class Standing:
    of: Account | Queue
    word: str
    tone: str = ""
    troubles: Sequence[str] = ()
    wants_credentials: bool = False
    subscriptions: int = 0


def of_accounts(accounts: Iterable[Account], *, with_routes: bool = True) -> list[Standing]:
    """Without `with_routes`, what is wrong with a subscription is left to its own row."""
    states = registry.states(create=False)
    shown_elsewhere = [failing_jobs.KIND, *([] if with_routes else [drift.DRIFT])]
    alerts = Alert.objects.open().filter(subject_kind="account").exclude(kind__in=shown_elsewhere)
    expiring = {one.pk: f"{expiry.in_words(one)} {expiry.FIX}" for one in expiry.expiring()}
    totals = dict(Subscription.objects.active().values_list("account").annotate(Count("pk")))
    unread = _unread_queues()
    found = []
    for account in accounts:
        jobs = [state for state in states if state.account_id == account.pk]
        troubles = [alert.text for alert in alerts if alert.account_id == account.pk]
        troubles += unread[account.pk]
        refusals = [state.last_error for state in jobs if state.needs_person]
        refusals += [account.access_problem] if account.access_problem else []
        renewal = [expiring[account.application_id]] if account.application_id in expiring else []
        found.append(
            Standing(
                account,
                *_state(account, jobs, has_trouble=bool(troubles or renewal)),
                troubles=[*(refusals[:1] or renewal), *troubles],
                wants_credentials=bool(refusals or renewal),
                subscriptions=totals.get(account.pk, 0),
            )
        )
    return found


def _unread_queues() -> dict[int, list[str]]:
    """By account, a sentence for each queue that its notifications go to and do not come from."""
    routes = Subscription.objects.active().values_list("account", "destination__queue").distinct()
    standings = {one.of.pk: one for one in of_queues(Queue.objects.all()) if one.tone in _UNWELL}
    texts = defaultdict(list)
    for account_pk, queue_pk in routes:
        if queue := standings.get(queue_pk):
            texts[account_pk].append(
                f"Its notifications go to the queue {queue.of}, which is {queue.word.lower()}."
            )
    return texts


def _state(account: Account, jobs: Sequence[JobState], *, has_trouble: bool) -> tuple[str, str]:
    if not account.application_id:
        return "Offline, fed from files", ""
    if not account.active:
        return "Paused", "warn"
    if account.access_problem or any(state.needs_person for state in jobs):
        return "No access", "act"
    if any(state.failures for state in jobs):
        return "Retrying", "warn"
    if has_trouble:
        return "Needs a look", "warn"
    if any(state.last_success_at and health.is_behind(state) for state in jobs):
        return "Stopped", "act"
    has_worked = any(state.last_success_at for state in jobs)
    return ("Connected", "good") if has_worked else ("Starting", "busy")


def of_queues(queues: Iterable[Queue]) -> list[Standing]:
    broken = Alert.objects.open().filter(kind=drift.DRIFT, subject_kind="queue")
    texts = {alert.subject: alert.text for alert in broken}
    return [_of_queue(queue, queue.last_error or texts.get(queue.subject)) for queue in queues]


def _of_queue(queue: Queue, trouble: str | None) -> Standing:
    if not queue.active:
        return Standing(queue, "Not read", "warn")
    if trouble:
        return Standing(queue, "Failing", "act", [trouble])
    if queue.last_success_at and notification_alerts.is_behind(queue):
        return Standing(queue, "Stopped", "act")
    return Standing(
        queue, *(("Connected", "good") if queue.last_success_at else ("Starting", "busy"))
    )


def section() -> dict[str, list[Standing]]:
    """For Connections."""
    return {
        "account_standings": of_accounts(Account.objects.at_amazon()),
        "queue_standings": of_queues(Queue.objects.order_by("pk")),
    }
