"""Marking printed labels as outdated when an address on them changes."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django.db.models import F
from django.utils import timezone

from vendor_shipments import queries
from vendor_shipments.models import Shipment
from vendor_shipments.papers import addressed


@contextmanager
def outdating_labels(account_id: int) -> Iterator[None]:
    """Compare the addresses on the account's printed drafts before and after the block."""
    printed = list(queries.drafts().filter(account=account_id, printed_revision__gt=0))
    before = _addresses(printed)
    yield
    changed = [
        one.pk
        for one, old, new in zip(printed, before, _addresses(printed), strict=True)
        if old != new
    ]
    revision = F("revision") + 1
    Shipment.objects.filter(pk__in=changed).update(
        revision=revision, packed_revision=revision, updated_at=timezone.now()
    )


def _addresses(shipments: Sequence[Shipment]) -> list[list[list[str]]]:
    return [[party.lines for party in ends] for _, *ends in addressed.ends_of(shipments)]
