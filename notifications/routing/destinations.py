"""Destinations at Amazon, and our copy of them. They belong to an app in one region."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from notifications.models import Destination, Queue, Subscription
from notifications.queues import sqs
from notifications.routing import delays, eventbridge, queue_access
from sellerhub.accounts import clients
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.spapi import errors
from sellerhub.spapi import notifications as api
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.text import digest


def _owner(account: Account) -> dict[str, Any]:
    return {
        "application": account.application_id,
        "region": account.region,
        "sandbox": account.sandbox,
    }


def of(account: Account) -> QuerySet[Destination]:
    return Destination.objects.filter(**_owner(account)).select_related("queue").order_by("pk")


def an_account_for(destination: Destination) -> Account:
    """Return a connected account of the destination's app and region, for grantless calls."""
    owner = {name: getattr(destination, name) for name in ("application", "region", "sandbox")}
    if account := Account.objects.connected().filter(**owner).first():
        return account
    raise Problem(f"No connected account uses the app of {destination}: connect one first.")


def _record(account: Account, found: api.Destination) -> Destination:
    values: dict[str, object] = {"name": found.name}
    if found.queue_arn:
        queue = Queue.objects.filter(arn=found.queue_arn).first()
        values |= {"kind": Destination.Kind.SQS, "resource": found.queue_arn, "queue": queue}
    else:
        values |= {"kind": Destination.Kind.EVENTBRIDGE, "resource": eventbridge.source_of(found)}
    owner = {**_owner(account), "application": account.application}
    row, _ = Destination.objects.update_or_create(destination_id=found.id, defaults=values, **owner)
    return row


def refresh(account: Account) -> list[api.Destination]:
    """Make our copy match what Amazon has."""
    found = api.list_destinations(clients.quick_client_for(account))
    with transaction.atomic():
        for destination in found:
            _record(account, destination)
        of(account).exclude(destination_id__in=[one.id for one in found]).delete()
    return found


def ensure(account: Account, queue: Queue, kind: str, *, user: User | None = None) -> Destination:
    """Return the destination of this kind that delivers to the queue, creating it if necessary."""
    sqs.learn_arn(queue)
    aws_account = queue.arn.split(":")[4]
    is_sqs = kind == Destination.Kind.SQS

    def existing() -> api.Destination | None:
        for one in refresh(account):
            if one.queue_arn == queue.arn if is_sqs else one.aws_account == aws_account:
                return one
        return None

    bridge = {"region": queue.region, "accountId": aws_account}
    resource = {"sqs": {"arn": queue.arn}} if is_sqs else {"eventBridge": bridge}
    name = f"SellerHub-{queue if is_sqs else 'EventBridge'}-{digest(str(resource))[:6]}"
    if not (found := existing()):
        try:
            found = delays.retrying(
                lambda: api.create_destination(clients.quick_client_for(account), name, resource),
                # Amazon may test the queue before its new policy has taken effect.
                seconds=queue_access.seconds_to_propagate(queue) if is_sqs else 0,
                when=lambda problem: type(problem) in (errors.InvalidInput, errors.AccessDenied),
            )
        except errors.Conflict as conflict:
            if not (found := existing()):
                raise Problem(
                    f"Amazon says that this destination exists, and does not list it here "
                    f"({conflict.detail}): use another queue, or look in the other regions."
                ) from None
        except errors.SpApiError as error:
            # The reply was lost, so check whether Amazon created the destination.
            if not (error.may_have_acted and (found := existing())):
                raise
        else:
            text = f"Created the destination {name}."
            audit.record(user=user, subject=account.subject, action="created", text=text)
    row = _record(account, found)
    if not is_sqs:
        _connect_eventbridge(row, found, queue)
    return row


def _connect_eventbridge(row: Destination, found: api.Destination, queue: Queue) -> None:
    if found.aws_region not in ("", queue.region):
        raise Problem(
            f"This app's one EventBridge destination is in {found.aws_region}, and the queue "
            f"{queue} is in {queue.region}: use a queue in {found.aws_region}."
        )
    eventbridge.connect(row.resource, queue)
    row.queue = queue
    row.save(update_fields=["queue"])


def delete(destination: Destination, *, user: User | None) -> None:
    account = an_account_for(destination)
    try:
        api.delete_destination(clients.quick_client_for(account), destination.destination_id)
    except (errors.DestinationInUse, errors.Conflict):
        ours = Subscription.objects.active().filter(destination=destination)
        users = ", ".join(f"{one.type} of {one.account}" for one in ours.select_related("account"))
        raise Problem(
            f"Amazon keeps {destination} while subscriptions use it "
            f"({users or 'none that is known here, so look at other accounts of this app'}): "
            "delete or move those first."
        ) from None
    with transaction.atomic():
        text = f"Deleted the destination {destination}."
        audit.record(user=user, subject=account.subject, action="deleted", text=text)
        destination.delete()
