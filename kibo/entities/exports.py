"""The `kibo` export."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from operator import attrgetter

from django.db.models import Q, QuerySet

from kibo.models import Entity
from sellerhub.ui.exports import Export, streamed


def _with_orders(queryset: QuerySet[Entity]) -> Iterable[Entity]:
    return streamed(queryset.select_related("order"))


def _fact(name: str) -> Callable[[Entity], str | None]:
    return lambda row: row.facts.get(name)


ENTITIES = Export(
    name="kibo",
    model=Entity,
    records=_with_orders,
    changed_since=lambda moment: Q(updated_at__gte=moment),
    id_field="key",
    types={"amount": Decimal},
    columns={
        "account": attrgetter("account.name"),
        "kind": attrgetter("kind"),
        "id": attrgetter("key"),
        "number": _fact("number"),
        "name": _fact("name"),
        "status": _fact("status"),
        "step": _fact("step"),
        "location": _fact("location"),
        "order": lambda row: row.order_reference or None,
        "external_id": lambda row: row.state.external_id or row.amazon_order_id or None,
        "amount": lambda row: Decimal(row.state.amount) if row.state.amount else None,
        "currency": _fact("currency"),
        "changed_at": attrgetter("changed_at"),
        "read_at": attrgetter("read_at"),
    },
)
