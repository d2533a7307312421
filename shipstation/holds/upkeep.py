"""A connection's occasional reads: its stores and tag, and the holds that a restore has lost."""

from datetime import datetime, timedelta

from django.db.models import QuerySet
from django.utils import timezone

from sellerhub.outbox.models import Submission
from shipstation import states
from shipstation.models import Connection, Watch

# Often enough to notice an expired key before a request needs it.
LIST_EVERY = timedelta(minutes=15)
SWEEP_EVERY = timedelta(minutes=5)


def do_what_is_due(connection: Connection) -> None:
    now = timezone.now()
    if connection.error or abs(now - connection.listed_at) > LIST_EVERY:
        read_stores_and_tag(connection)
    if connection.sweep_at and connection.sweep_at <= now:
        _find_stray_holds(connection)


def read_stores_and_tag(connection: Connection) -> None:
    """Read the stores, which say when they last imported, and look for the tag again."""
    client = connection.client()
    connection.stores = client.stores()
    connection.tag_id = client.tag_id(connection.tag_name)
    # Conditional, so that the id is never stored beside a name that was changed meanwhile.
    Connection.objects.filter(pk=connection.pk, tag_name=connection.tag_name).update(
        listed_stores=connection.listed_stores, tag_id=connection.tag_id, listed_at=timezone.now()
    )


def _find_stray_holds(connection: Connection) -> None:
    """Note our holds that no case accounts for. Only a person knows whether they may ship."""
    held = [
        one
        for one in connection.client().orders_on_hold()
        if states.has_our_hold(one) and one.store_id in connection.store_ids
    ]
    watches = Watch.objects.filter(order__order_id__in={one.number for one in held})
    known = {part.id for watch in watches for part in watch.parts if part.is_our_hold}
    strays = sorted({one.number for one in held if not known & {one.id, one.parent_id}})
    connection.store(stray_holds=strays, sweep_at=timezone.now() + SWEEP_EVERY if strays else None)


def after_restore(_unsent: QuerySet[Submission], _backed_up_at: datetime) -> None:
    """Trust nothing that was read before the backup, and look for holds placed after it."""
    now = timezone.now()
    watches = Watch.objects.unfinished()
    watches.filter(state__in=states.STOPPED).update(state=states.State.UNREAD)
    watches.update(read_at=None, due_at=now, unmet_since=now)
    Connection.objects.update(sweep_at=now)
