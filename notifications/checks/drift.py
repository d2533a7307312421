"""Runs the checks on queues and subscriptions, and raises alerts for what they find.

Drift is a change at Amazon or AWS that stops notifications from arriving. The check-up and the
`subscriptions` job run the same checks.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.urls import reverse
from django.utils import timezone

from notifications.checks import queues, seller_id, silence, subscriptions
from notifications.models import Queue, Subscription
from notifications.queues.aws import AwsError
from notifications.routing import comparison, subscription_changes
from notifications.routing.subscriptions import Refused
from sellerhub.accounts import probing
from sellerhub.accounts.models import Account
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.alerts.models import Alert
from sellerhub.dashboard.checkup import from_problem
from sellerhub.dashboard.registry import Finding
from sellerhub.errors import Problem
from sellerhub.jobs import leases
from sellerhub.jobs.leases import Run
from sellerhub.jobs.models import JobState
from sellerhub.subjects import Subject

DRIFT, SILENCE, WRONG_ID = "route_broken", "silence", "wrong_seller_id"
COMPARE_EVERY = timedelta(days=1)
COMPARE_EVERY_WHILE_BROKEN = timedelta(minutes=15)


def _alert(kind: str, subject: Subject, findings: Iterable[Finding], level: str, page: str) -> None:
    """Open an alert for the first finding of this level, or close the alert if there is none."""
    found = [one for one in findings if one.level == level]
    more = f" (And {len(found) - 1} more.)" if len(found) > 1 else ""
    causes = [Cause(subject, f"{one.text} {one.fix}{more}", page) for one in found[:1]]
    reconcile(kind, causes, among={subject})


def check_queue(queue: Queue) -> list[Finding]:
    """Ask AWS about a queue, and open or close its alert. A stopped queue is not checked."""
    found: list[Finding] = []
    if not queue.active:
        return found
    try:
        for finding in queues.findings(queue):
            found.append(finding)
    except Problem as problem:
        found.append(from_problem(queue, problem, page=queue.get_absolute_url()))
        # A brief outage is not drift, and a queue that cannot be read has its own alert.
        if queue.last_error or (isinstance(problem, AwsError) and problem.is_transient):
            return found
    _alert(DRIFT, queue.subject, found, "problem", queue.get_absolute_url())
    return found


def close_unused_alerts(**_: Any) -> None:
    """Close the alerts of paused accounts and stopped or removed queues.

    Nothing checks those any more, so their alerts would otherwise stay open.
    """
    alerts = Alert.objects.open().filter(kind__in=[DRIFT, SILENCE, WRONG_ID])
    if not (unused := {alert.subject for alert in alerts}):
        return
    unused -= {one.subject for one in Queue.objects.filter(active=True)}
    unused -= {one.subject for one in Account.objects.filter(active=True)}
    for kind in {alert.kind for alert in alerts}:
        reconcile(kind, [], among=unused)


def recheck_access(account: Account, **_: Any) -> None:
    """A new client secret may also cure the other accounts of its app, so check those now."""
    of_app = Account.objects.filter(application=account.application_id or 0)
    for pk in of_app.exclude(access_problem="").values_list("pk", flat=True):
        leases.wake(subscription_changes.JOB, pk)


def check_account(account: Account) -> list[Finding]:
    """Check an account's subscriptions, and open or close its alerts. Makes no network calls."""
    found = list(subscriptions.findings(account))
    active = Subscription.objects.active().filter(account=account).select_related("account")
    quiet = list(filter(None, map(silence.finding, active)))
    page = reverse("account", args=[account.pk])
    _alert(DRIFT, account.subject, found, "problem", page)
    _alert(SILENCE, account.subject, quiet, "warning", page)
    wrong_id = list(seller_id.findings(account))
    _alert(WRONG_ID, account.subject, wrong_id, "problem", page)
    return found + quiet + wrong_id


def checkup() -> Iterator[Finding]:
    """Check every queue at AWS, and every account's subscriptions at Amazon."""
    for queue in Queue.objects.filter(active=True).order_by("pk"):
        yield from check_queue(queue)
    for account in Account.objects.connected().at_amazon():
        if account.kind != Account.Kind.SELLER and not account.subscription_set.current().exists():
            continue
        try:
            comparison.compare(account)
        except Problem as problem:
            yield from_problem(f"Reading the subscriptions of {account}", problem, whose=account)
        else:
            yield from check_account(account)


def request_full_comparison(account: Account) -> None:
    """Have the job compare every notification type with Amazon, which is too slow for a page."""
    state, _ = JobState.objects.get_or_create(job=subscription_changes.JOB, account=account)
    JobState.objects.filter(pk=state.pk).update(cursor={"asked": timezone.now().isoformat()})
    leases.wake(subscription_changes.JOB, account.pk)


def job(run: Run) -> None:
    """Finish an account's pending subscription changes, and compare with Amazon when due."""
    if run.account.access_problem:
        with suppress(Problem):  # the problem is stored on the account
            probing.check_access(run.account)
    rows = Subscription.objects.current().filter(account=run.account)
    try:
        for change in rows.filter(state=Subscription.State.WANTED):
            with suppress(Refused):  # check_account raises the alert for a refused change
                subscription_changes.finish(change)
        _compare_if_due(run, has_rows=rows.exists())
    finally:
        check_account(run.account)


def _compare_if_due(run: Run, *, has_rows: bool) -> None:
    now, last = timezone.now(), run.cursor("compared")
    is_asked = bool(run.cursor("asked")) and not last
    is_broken = Alert.objects.open().filter(kind=DRIFT).exists()
    is_due = not last or now - last >= (COMPARE_EVERY_WHILE_BROKEN if is_broken else COMPARE_EVERY)
    if is_asked or (has_rows and is_due):
        comparison.compare(run.account, everything=is_asked, between_calls=run.update)
        used = Queue.objects.filter(active=True, destination__subscription__account=run.account)
        for queue in used.distinct():
            run.update()
            check_queue(queue)
        run.move_cursor(compared=now)
