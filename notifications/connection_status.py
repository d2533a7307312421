"""The status of each account and queue, from what is stored. Makes no network calls."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.db.models import Count
from django.urls import reverse

from notifications import alerts
from notifications.checks import drift
from notifications.models import Queue, Subscription
from sellerhub.accounts import expiry
from sellerhub.accounts.models import Account
from sellerhub.alerts import failing_jobs
from sellerhub.alerts.models import Alert
from sellerhub.dashboard import health
from sellerhub.errors import without_commands
from sellerhub.jobs import registry
from sellerhub.jobs.models import JobState

_PROBLEM_TONES = ("warn", "act")


@dataclass(frozen=True)
class ConnectionStatus:
    """An account's or queue's status, as Connections shows it."""

    connection: Account | Queue
    label: str
    tone: str = ""
    problems: Sequence[str] = ()
    needs_credentials: bool = False
    subscriptions: int = 0

    @property
    def is_urgent(self) -> bool:
        return self.tone == "act"


def of_accounts(accounts: Iterable[Account], *, with_routes: bool = True) -> list[ConnectionStatus]:
    """Return each account's status.

    `with_routes=False` leaves out problems with subscriptions, for a page that lists those itself.
    """
    states = registry.states(create=False)
    shown_elsewhere = [failing_jobs.KIND, *([] if with_routes else [drift.DRIFT])]
    # An account's other alerts, such as late orders or overdue invoices, are not for this page.
    account_alerts = Alert.objects.open().filter(
        subject_kind="account", link__startswith=reverse("connections")
    )
    account_alerts = account_alerts.exclude(kind__in=shown_elsewhere)
    expiring = {one.pk: f"{expiry.in_words(one)} {expiry.FIX}" for one in expiry.expiring()}
    totals = dict(Subscription.objects.active().values_list("account").annotate(Count("pk")))
    unread = _unread_queues()
    found = []
    for account in accounts:
        jobs = [state for state in states if state.account_id == account.pk]
        problems = [alert.text for alert in account_alerts if alert.account_id == account.pk]
        problems += unread[account.pk]
        refusals = [state.last_error for state in jobs if state.needs_person]
        refusals += [account.access_problem] if account.access_problem else []
        renewal = [expiring[account.application_id]] if account.application_id in expiring else []
        found.append(
            ConnectionStatus(
                account,
                *_label_and_tone(account, jobs, has_problem=bool(problems or renewal)),
                problems=[*map(without_commands, refusals[:1] or renewal), *problems],
                needs_credentials=bool(refusals or renewal),
                subscriptions=totals.get(account.pk, 0),
            )
        )
    return found


def _unread_queues() -> dict[int, list[str]]:
    """By account, describe each queue that gets its notifications and is not being read."""
    routes = Subscription.objects.active().values_list("account", "destination__queue").distinct()
    statuses = {
        one.connection.pk: one
        for one in of_queues(Queue.objects.all())
        if one.tone in _PROBLEM_TONES
    }
    texts = defaultdict(list)
    for account_pk, queue_pk in routes:
        if status := statuses.get(queue_pk):
            queue, label = status.connection, status.label.lower()
            texts[account_pk].append(
                f"Its notifications go to the queue {queue}, which is {label}."
            )
    return texts


def _label_and_tone(
    account: Account, jobs: Sequence[JobState], *, has_problem: bool
) -> tuple[str, str]:
    """Return an account's status label and its badge's tone."""
    if not account.application_id:
        return "Offline, fed from files", ""
    if not account.active:
        return "Paused", "warn"
    if account.access_problem or any(state.needs_person for state in jobs):
        return "No access", "act"
    if any(state.failures for state in jobs):
        return "Retrying", "warn"
    if has_problem:
        return "Needs a look", "warn"
    if any(state.last_success_at and health.is_behind(state) for state in jobs):
        return "Stopped", "act"
    has_worked = any(state.last_success_at for state in jobs)
    return ("Connected", "good") if has_worked else ("Starting", "busy")


def of_queues(queues: Iterable[Queue]) -> list[ConnectionStatus]:
    broken = Alert.objects.open().filter(kind=drift.DRIFT, subject_kind="queue")
    texts = {alert.subject: alert.text for alert in broken}
    return [_of_queue(queue, queue.last_error or texts.get(queue.subject)) for queue in queues]


def _of_queue(queue: Queue, problem: str | None) -> ConnectionStatus:
    if not queue.active:
        return ConnectionStatus(queue, "Not read", "warn")
    if problem:
        return ConnectionStatus(queue, "Failing", "act", [problem])
    if queue.last_success_at and alerts.is_behind(queue):
        return ConnectionStatus(queue, "Stopped", "act")
    return ConnectionStatus(
        queue, *(("Connected", "good") if queue.last_success_at else ("Starting", "busy"))
    )


def section() -> dict[str, list[ConnectionStatus]]:
    """Return the context for the accounts and queues on Connections."""
    return {
        "account_statuses": of_accounts(Account.objects.at_amazon()),
        "queue_statuses": of_queues(Queue.objects.order_by("pk")),
    }
