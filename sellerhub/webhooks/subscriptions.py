"""Adding, changing and removing webhooks, and sending a message again."""

from collections.abc import Collection, Sequence

from django.db import transaction
from django.utils import timezone

from sellerhub import scope
from sellerhub.accounts import vault
from sellerhub.accounts.models import Account
from sellerhub.bulk import parts
from sellerhub.errors import Problem
from sellerhub.jobs import leases
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.webhooks import delivering, signing, topics
from sellerhub.webhooks.events import queue, subscribers
from sellerhub.webhooks.models import Delivery, DeliveryQuerySet, Webhook
from sellerhub.webhooks.topics import TOPICS


@transaction.atomic
def add(
    name: str,
    url: str,
    *,
    events: Sequence[str],
    accounts: Collection[Account] | None = None,
    user: User,
) -> str:
    """Create a webhook and return its signing secret. `accounts` is None for all."""
    secret = signing.new_secret()
    webhook = Webhook.objects.create(name=name, url=url, sealed_secret=vault.seal(secret))
    audit.record(user=user, subject=webhook.subject, action="added", text=f"Added {name}.")
    _choose(webhook, events, accounts)
    return secret


def change(
    webhook: Webhook,
    name: str,
    url: str,
    *,
    events: Sequence[str],
    accounts: Collection[Account] | None,
    user: User,
) -> None:
    """Save a webhook's new choices. Its secret stays, and what is waiting is tried at once."""
    with transaction.atomic():
        if not (locked := Webhook.objects.select_for_update(no_key=True).filter(pk=webhook.pk)):
            raise Problem(f"{webhook} was removed by someone else just now.")
        webhook = locked[0]
        webhook.name, webhook.url = name, url
        _choose(webhook, events, accounts)
        waiting = Delivery.objects.waiting().filter(webhook=webhook)
        waiting.exclude(pk__in=_wanted(webhook, waiting)).delete()
        _make_due(waiting)

        text = f"Changed {name}, which gets {', '.join(events)} for: {webhook.accounts_in_words}."
        audit.record(user=user, subject=webhook.subject, action="changed", text=text)
    _refresh_alerts()


def remove(webhook: Webhook, *, user: User) -> None:
    # Its events go first, so that if this is cut short it does not seem to be working.
    Webhook.objects.filter(pk=webhook.pk).update(topics=[])
    for part in parts(webhook.deliveries.all()):
        part.delete()
    with transaction.atomic():
        text = f"Removed {webhook}."
        audit.record(user=user, subject=webhook.subject, action="removed", text=text)
        webhook.delete()
    _refresh_alerts()


@scope.everything()
def send_backlog(name: str) -> None:
    """Queue a topic's backlog for every webhook that takes it."""
    if webhooks := subscribers(name):
        queue(TOPICS[name], webhooks, list(TOPICS[name].backlog()))


@transaction.atomic
def send_again(delivery: Delivery, *, user: User) -> None:
    """Queue the same message, under the same id. Raises Problem if it should no longer go."""
    webhook, topic = delivery.webhook, topics.of_type(delivery.event)
    row = Delivery.objects.filter(pk=delivery.pk)
    if not _wanted(webhook, row).exists():
        raise Problem(f"{webhook} no longer takes this event or account, so it was not sent.")
    theirs = Delivery.objects.about(delivery.subject).filter(event__in=topic.types)
    is_outdated = topic.latest_only and any(
        one.webhook_id == webhook.pk and one.sequence > delivery.sequence for one in theirs
    )
    if is_outdated or delivery.state == Delivery.State.REPLACED:
        raise Problem(
            f"A later message about {delivery.subject_key} replaced this one, so it was not sent. "
            "Send the latest one again."
        )
    row.filter(state=Delivery.State.DELIVERED).update(state=Delivery.State.WAITING, tries=0)
    _make_due(row)
    text = f"Sent {delivery.event} about {delivery.subject_key} to {webhook} again."
    audit.record(user=user, subject=webhook.subject, action="sent_again", text=text)


@scope.everything()
def _choose(webhook: Webhook, names: Sequence[str], accounts: Collection[Account] | None) -> None:
    """Save the webhook's topics and accounts, and queue the backlog of those that are new to it."""
    had_topics, had_accounts = webhook.topics, webhook.account_ids
    webhook.topics, webhook.sees_all_accounts = list(names), accounts is None
    webhook.save()
    webhook.accounts.set(accounts or [])
    for topic in (TOPICS[name] for name in names):
        heard_of = had_accounts if topic.name in had_topics else frozenset[int]()
        if heard_of is not None:
            news = [one for one in topic.backlog() if one.subject.account_id not in heard_of]
            queue(topic, [webhook], news)


def _wanted(webhook: Webhook, deliveries: DeliveryQuerySet) -> DeliveryQuerySet:
    """Keep the deliveries whose topic and account the webhook takes now."""
    types = [name for topic in webhook.topics for name in TOPICS[topic].types]
    wanted, accounts = deliveries.filter(event__in=types), webhook.account_ids
    return wanted if accounts is None else wanted.filter(account__in=accounts)


def _make_due(deliveries: DeliveryQuerySet) -> None:
    deliveries.update(next_try_at=timezone.now())
    for job in set(deliveries.values_list("job", flat=True)):
        leases.wake(job)


def _refresh_alerts() -> None:
    for stream in {topic.stream for topic in TOPICS.values()}:
        delivering.refresh_alerts(stream)
