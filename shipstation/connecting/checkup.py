"""Each connection's state, for the check-up, for Connections and for the health check."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.db.models import Count, Q

from sellerhub.accounts.models import Account
from sellerhub.dashboard import health
from sellerhub.dashboard.checkup import FixableFinding, from_problem
from sellerhub.dashboard.registry import Check, Finding
from sellerhub.errors import Problem
from sellerhub.ui import words
from shipstation.api.errors import Throttled
from shipstation.connecting import enrolment
from shipstation.holds import upkeep
from shipstation.models import Connection
from shipstation.states import State

IMPORTS_STALL_AFTER = timedelta(hours=6)


def _connections() -> list[Connection]:
    return list(Connection.objects.select_related("account").order_by("account__name"))


def _check(connection: Connection) -> Check:
    since = connection.last_success_at
    return Check(
        label="Reach ShipStation",
        owner=connection.account.name,
        last_success_at=since,
        error=connection.error,
        is_stale=health.is_overdue(since, every=timedelta(minutes=1), by_sync=True),
    )


def checks() -> list[Check]:
    return [_check(connection) for connection in _connections()]


def warnings(connection: Connection) -> Iterator[Finding]:
    """Yield what is wrong with its stores and tag, as last read. Makes no network calls."""
    page = connection.get_absolute_url()
    if not connection.chosen_stores:
        text = f"{connection} has no store, so no order is held."
        yield FixableFinding("problem", text, "Choose its stores.", page)
    for store in connection.chosen_stores:
        if store.imported_at and connection.listed_at - store.imported_at > IMPORTS_STALL_AFTER:
            text = f"ShipStation last imported from {store.name} {words.since(store.imported_at)}."
            yield Finding("warning", text, "Update or reconnect that store in ShipStation.")
    if connection.tag_id is None:
        text = f"ShipStation has no tag “{connection.tag_name}”, so orders are held without one."
        yield FixableFinding("warning", text, "Create that tag in ShipStation.", page)


def findings() -> Iterator[Finding]:
    """Check every connection. This calls ShipStation."""
    for connection in _connections():
        try:
            upkeep.read_stores_and_tag(connection)
        except Throttled:
            text = f"{connection} was not checked, because its rate limit is used up."
            yield Finding("warning", text, "Run the check-up again in a minute.")
        except Problem as problem:
            page = connection.get_absolute_url()
            yield from_problem(connection, problem, whose=connection, page=page)
        else:
            yield Finding("ok", f"ShipStation accepts the key of {connection.account}.")
            yield from warnings(connection)


def connections() -> dict[str, Any]:
    """Return the context for ShipStation's section of Connections."""
    is_held = Q(watches__state=State.HELD, watches__due_at__isnull=False)
    counted = Connection.objects.annotate(held=Count("watches", filter=is_held))
    rows = [
        {
            "connection": one,
            "stores": enrolment.store_names(one),
            "badge": _check(one).badge,
            "warnings": list(warnings(one)),
        }
        for one in counted.select_related("account").order_by("account__name")
    ]
    unconnected = Account.objects.filter(kind=Account.Kind.SELLER, shipstation=None)
    return {"shipstation_rows": rows, "shipstation_unconnected": unconnected}
