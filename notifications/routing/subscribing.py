"""Subscribes or unsubscribes several types at once, for the set-up and the `subscribe` command."""

from collections.abc import Sequence
from dataclasses import dataclass

from notifications import catalogue
from notifications.catalogue.kinds import Kind
from notifications.models import Destination, Queue, Subscription
from notifications.routing import destinations, directives, subscription_changes, subscriptions
from notifications.routing.directives import Options
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.jobs import leases
from sellerhub.staff.models import User


@dataclass(frozen=True)
class Outcome:
    """The result for one type: a sentence, and the problem if it failed."""

    kind: Kind
    text: str
    problem: Problem | None = None


def recommended(account: Account) -> list[Kind]:
    offered = catalogue.offered_to(account.kind)
    return [kind for kind in offered if kind.recommended and account.kind == Account.Kind.SELLER]


def subscribe(
    account: Account,
    kinds: Sequence[Kind],
    queue: Queue,
    *,
    version: str = "",
    options: Options | None = None,
    user: User | None = None,
) -> list[Outcome]:
    """Subscribe to each type, creating destinations as needed. A failure does not stop the rest."""
    routes: dict[str, Destination | Problem] = {}
    outcomes = []
    for kind in kinds:
        try:
            if kind.transport not in routes:
                routes[kind.transport] = destinations.ensure(
                    account, queue, kind.transport, user=user
                )
        except Problem as problem:
            routes[kind.transport] = problem
        try:
            if isinstance(destination := routes[kind.transport], Problem):
                raise destination
            directive = directives.build(kind, options) if options else None
            ensured = subscriptions.ensure(
                account, kind, destination, version=version, directive=directive, user=user
            )
        except Problem as problem:
            outcomes.append(Outcome(kind, str(problem), problem))
        else:
            verb = "Subscribed" if ensured.is_new else "Already subscribed"
            what = directives.in_words(ensured.subscription.directive)
            outcomes.append(Outcome(kind, f"{verb} to {kind.name} ({what})."))
    leases.wake(subscription_changes.JOB, account.pk)
    return outcomes


def unsubscribe(rows: Sequence[Subscription], *, user: User) -> list[Outcome]:
    """Delete subscriptions at Amazon. One that fails does not stop the others."""
    outcomes = []
    for row in rows:
        kind = catalogue.kind_of(row.type)
        try:
            subscription_changes.unsubscribe(row, user=user)
        except Problem as problem:
            outcomes.append(Outcome(kind, f"{kind.label} is still subscribed. {problem}", problem))
        else:
            outcomes.append(Outcome(kind, f"Unsubscribed from {kind.name}."))
    return outcomes
