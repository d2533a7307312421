"""The check-up, run by `doctor` and by its page. Unlike `health`, it calls Amazon and AWS."""

import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from django.urls import reverse

from sellerhub import scope
from sellerhub.accounts import expiry, probing
from sellerhub.accounts.models import Account
from sellerhub.alerts.models import Target
from sellerhub.dashboard import health
from sellerhub.dashboard.registry import CHECKUPS, Finding
from sellerhub.db import TRANSIENT_ERRORS
from sellerhub.errors import Problem, without_commands
from sellerhub.ui.words import since

logger = logging.getLogger(__name__)
START_WORKER = "Ask whoever runs the server to restart SellerHub, and to look at its log."
START_WORKER_IN_SHELL = "Start `serve`, or run `sync` from cron every few minutes."


@dataclass(frozen=True)
class FixableFinding(Finding):
    """A warning or problem, with an optional link to the page where it is fixed."""

    page: str = ""  # the URL of that page
    cause: str = ""  # findings with the same cause are reported once
    shell_fix: str = ""  # what `doctor` advises, if that differs: a page names no command


def from_problem(
    owner: object, problem: Problem | str, *, whose: object = "", page: str = ""
) -> FixableFinding:
    """Turn a Problem, whose text has the form "cause (details): remedy.", into a finding."""
    cause, _, remedy = str(problem).rpartition(": ")
    prefix = "" if str(owner) in cause else f"{owner}: "
    if not cause:
        return FixableFinding(
            "problem", f"{prefix}{remedy}", "Try again. If it lasts, tell an administrator.", page
        )
    fix = remedy[:1].upper() + remedy[1:]
    same = f"{whose}/{cause.partition(' (')[0]}"
    return FixableFinding("problem", f"{prefix}{cause}.", without_commands(fix), page, same, fix)


def _accounts() -> Iterator[Finding]:
    if not Account.objects.exists():
        fix = "Add one on Connections, or by add_account."
        yield FixableFinding(
            "problem",
            "There is no account.",
            without_commands(fix),
            reverse("setup"),
            shell_fix=fix,
        )
    for account in Account.objects.at_amazon().select_related("application"):
        if account.is_connected:
            yield from _access(account, reverse("credentials", args=[account.pk]))
        else:
            yield Finding("ok", f"{account} is offline or paused, so Amazon is not called for it.")
    for application in expiry.expiring():
        yield FixableFinding(
            "warning", expiry.in_words(application), expiry.FIX, reverse("connections")
        )


def _access(account: Account, page: str) -> Iterator[Finding]:
    is_seller = account.kind == Account.Kind.SELLER
    if is_seller and not account.partner_id:
        yield FixableFinding(
            "warning", f"{account} has no seller id.", "Enter it on Connections.", page
        )
    try:
        probing.check_access(account)
    except Problem as problem:
        is_outage = probing.is_outage(problem)
        yield from_problem(account, problem, whose=account, page="" if is_outage else page)
        return
    yield Finding("ok", f"Amazon accepts the credentials of {account}, and shows its orders.")
    if is_seller and probing.is_denied_cancelling(account):
        text = f"Amazon denies {account} the feed that cancels orders."
        yield FixableFinding(
            "warning", text, f"To cancel from here, {probing.give_role('seller')}.", page
        )


def _jobs() -> Iterator[Finding]:
    state = health.assess()
    if not state.needs_worker:
        return
    if state.worker_is_silent:
        text = "Background work is not running."
        yield FixableFinding("problem", text, START_WORKER, shell_fix=START_WORKER_IN_SHELL)
    for check in state.checks:
        name, at = check.title, check.last_success_at
        last = f"last worked {since(at)}" if at else "has not worked yet"
        if check.error:
            yield from_problem(f"{name} {last}", check.error, whose=check.owner)
        elif not check.is_stale:
            yield Finding("ok", f"{name} {last if at else 'has not run yet'}.")
        elif not state.worker_is_silent:
            in_shell = f"Look at the log. {START_WORKER_IN_SHELL}"
            yield FixableFinding("problem", f"{name} {last}.", START_WORKER, shell_fix=in_shell)


def _alert_channels() -> Iterator[Finding]:
    if not scope.sees_all():
        return
    targets, page = Target.objects.filter(active=True), reverse("alert-settings")
    if not targets:
        text = "Alerts show only on Today: none is sent by email or chat."
        yield FixableFinding("warning", text, "Add a channel under Settings, Alert channels.", page)
    for target in targets:
        if target.last_error:
            yield from_problem(
                f"Alert channel {target}", target.last_error, whose=target, page=page
            )


def _catching_errors(part: Callable[[], Iterable[Finding]]) -> Iterator[Finding]:
    """Run one part of the check-up, and report its failure as a finding."""
    try:
        yield from part()
    except TRANSIENT_ERRORS:
        raise
    except Problem as problem:
        yield from_problem("The check-up", problem)
    except Exception:
        logger.exception("A part of the check-up failed")
        yield Finding("problem", "A part of the check-up had a fault.", "Report it with the log.")


def run() -> list[Finding]:
    """Run every check, and return the findings with the most serious first."""
    distinct: dict[object, Finding] = {}
    for one in (
        one
        for part in (_accounts, *CHECKUPS, _jobs, _alert_channels)
        for one in _catching_errors(part)
    ):
        distinct.setdefault(
            one.cause if isinstance(one, FixableFinding) and one.cause else one, one
        )
    order = ("problem", "warning", "ok")
    return sorted(distinct.values(), key=lambda finding: order.index(finding.level))
