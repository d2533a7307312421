"""The check-up behind `doctor` and its page. Unlike health, it asks Amazon and AWS now."""

import logging
from collections.abc import Callable, Iterable, Iterator

from sellerhub.accounts import clients, expiry, probing
from sellerhub.accounts.models import Account
from sellerhub.alerts.models import Target
from sellerhub.console import health
from sellerhub.console.registry import CHECKUPS, Finding
from sellerhub.db import PASSING_ERRORS
from sellerhub.errors import Problem
from sellerhub.ui.words import since

logger = logging.getLogger(__name__)

START_WORKER = "Start `serve`, or run `sync` from cron every few minutes."


def from_problem(owner: object, problem: Problem | str) -> Finding:
    """A Problem reads "cause: remedy."."""
    cause, _, remedy = str(problem).rpartition(": ")
    prefix = "" if str(owner) in cause else f"{owner}: "
    if not cause:
        return Finding("problem", f"{prefix}{remedy}", "Try again, and look at the log.")
    return Finding("problem", f"{prefix}{cause}.", remedy[:1].upper() + remedy[1:])


def _accounts() -> Iterator[Finding]:
    if not Account.objects.exists():
        yield Finding(
            "problem", "There is no account.", "Add one on Connections, or by add_account."
        )
    for account in Account.objects.at_amazon().select_related("application"):
        if not account.is_connected:
            yield Finding("ok", f"{account} is offline or paused, so Amazon is not called for it.")
            continue
        try:
            clients.quick_client_for(account).check_credentials()
            probing.require_orders_role(account)
            yield Finding(
                "ok", f"Amazon accepts the credentials of {account}, and shows its orders."
            )
        except Problem as problem:
            yield from_problem(account, problem)
        if account.kind == Account.Kind.SELLER and not account.partner_id:
            yield Finding("warning", f"{account} has no seller id.", "Enter it on Connections.")
    for application in expiry.expiring():
        yield Finding("warning", expiry.in_words(application), expiry.FIX)


def _jobs() -> Iterator[Finding]:
    state = health.assess()
    if not state.needs_worker:
        return
    if state.worker_is_silent:
        yield Finding("problem", "Background work is not running.", START_WORKER)
    for check in state.checks:
        name = f"“{check.label}”{f' for {check.owner}' if check.owner else ''}"
        last = (
            f"last worked {since(check.last_success_at)}"
            if check.last_success_at
            else "has not run"
        )
        if check.error:
            yield from_problem(f"{name} {last}", check.error)
        elif not check.is_stale:
            yield Finding("ok", f"{name} {last}{'' if check.last_success_at else ' yet'}.")
        elif not state.worker_is_silent:
            yield Finding("problem", f"{name} {last}.", f"Look at the log. {START_WORKER}")


def _targets() -> Iterator[Finding]:
    targets = Target.objects.filter(active=True)
    if not targets:
        text = "Alerts show on Today alone: nobody is told by email or chat."
        yield Finding("warning", text, "Add a target under Alerts, Who is told.")
    for target in targets:
        if target.last_error:
            yield from_problem(f"Alert target {target}", target.last_error)


def _guarded(part: Callable[[], Iterable[Finding]]) -> Iterator[Finding]:
    try:
        yield from part()
    except PASSING_ERRORS:
        raise
    except Problem as problem:
        yield from_problem("The check-up", problem)
    except Exception:
        logger.exception("A part of the check-up failed")
        yield Finding("problem", "A part of the check-up had a fault.", "Report it with the log.")


def run() -> list[Finding]:
    """The worst first."""
    findings = [one for part in (_accounts, *CHECKUPS, _jobs, _targets) for one in _guarded(part)]
    order = ("problem", "warning", "ok")
    return sorted(dict.fromkeys(findings), key=lambda finding: order.index(finding.level))
