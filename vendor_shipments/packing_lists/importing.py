"""Importing a packing list: `plan` works out what would change, and `apply` stores it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.bulk import Among, in_turns
from sellerhub.errors import Problem
from sellerhub.imports.staging import without_garbage_collection
from sellerhub.outbox import states
from sellerhub.outbox.states import State
from sellerhub.sheets.reading import Table
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.ui.words import count
from vendor_orders.quantities import departures
from vendor_orders.terms import vendor_codes
from vendor_shipments import queries
from vendor_shipments.models import Mode, Shipment, Source
from vendor_shipments.notices import history
from vendor_shipments.notices.history import History
from vendor_shipments.packing import carton_rows, storing, unpacked
from vendor_shipments.packing.layout import Layout
from vendor_shipments.packing_lists import layouts, parse
from vendor_shipments.packing_lists.parse import Listed
from vendor_shipments.packing_lists.po_lines import PoLines
from vendor_shipments.ssccs import issuing

MOST_ERRORS = 20  # shown for each shipment
READ_AHEAD_ABOVE = 500  # PO lines in a shipment


class Outcome(StrEnum):
    NEW = "new"
    CHANGED = "changed"
    UNCHANGED = "unchanged"
    LEFT_OUT = "left_out"


@dataclass
class Planned:
    """One shipment of the file, and what importing does to it."""

    listed: Listed
    shipment: Shipment  # the stored one, or else a new one
    layout: Layout
    change: Outcome

    @property
    def outcome(self) -> Outcome:
        return Outcome.LEFT_OUT if self.listed.errors else self.change

    @property
    def errors(self) -> list[str]:
        shown, rest = self.listed.errors[:MOST_ERRORS], len(self.listed.errors[MOST_ERRORS:])
        return [*shown, f"It has {count(rest, 'more error')}."] if rest else shown

    @property
    def summary(self) -> str:
        layout = self.layout
        sizes = {"carton_count": len(layout.cartons), "pallet_count": len(layout.pallets)}
        return storing.summary(Shipment(eaches=layout.eaches_by_line.total(), **sizes))


def plan(account: Account, table: Table, *, replace: bool) -> list[Planned]:
    """Changes nothing. With `replace`, the file may correct shipments whose notice Amazon has."""
    every = parse.read(table)
    named = Among("identifier", [one.identifier for one in every])
    stored = {one.identifier: one for one in queries.shipments().filter(named, account=account)}
    before = carton_rows.layouts([one.pk for one in stored.values()])
    histories = history.of_all([one.subject for one in stored.values()])
    lines = PoLines(account, {entry.po for one in every for entry in one.entries})
    free, sscc_rows, found = Counter(unpacked.of_lines(lines.all)), dict[str, int](), []
    for listed in every:
        new = Shipment(account=account, identifier=listed.identifier, source=Source.PACKING_LIST)
        shipment = stored.get(listed.identifier, new)
        old = before.get(shipment.pk) or Layout(())
        if shipment.list_digest == listed.digest:
            found.append(Planned(listed, shipment, old, Outcome.UNCHANGED))
            continue
        if shipment.pk and (
            why := _why_unchangeable(shipment, histories[shipment.subject], replace)
        ):
            listed.errors.append(f"The file differs from the stored shipment, {why}.")
            found.append(Planned(listed, shipment, old, Outcome.CHANGED))
            continue
        layout = layouts.build(
            listed, lines, _room(shipment, old, free), _stored_layout(shipment, old)
        )
        if not (layout.cartons or listed.errors):
            listed.errors.append("Every quantity is 0, so there is nothing to ship.")
        _check_ssccs(listed, shipment, sscc_rows)
        if not (listed.errors or shipment.departed_at):
            free.update(old.eaches_by_line)
            free.subtract(layout.eaches_by_line)
            lines.hold(listed.identifier, layout.eaches_by_line)
        change = Outcome.CHANGED if shipment.pk else Outcome.NEW
        found.append(Planned(listed, shipment, layout, change))
    return found


def _why_unchangeable(shipment: Shipment, notices: History, replace: bool) -> str:
    """Why no file may change this shipment now, or "" if one may."""
    if shipment.is_marked:
        return "which is marked as shipped. Use a new shipment id for other goods"
    if shipment.state in (*states.UNSENT, State.UNKNOWN):
        return "whose notice may or may not have reached Amazon yet. Resolve that on its page first"
    if shipment.departed_at and notices.taken and not replace:
        return "whose notice was sent. Correct that with the replace option, or use a new id"
    return ""


def _stored_layout(shipment: Shipment, old: Layout) -> Layout:
    """The stored cartons, with their tracking numbers only if a person typed those."""
    if "tracking" not in shipment.list_columns:
        return old
    return Layout(tuple(one._replace(tracking_number="") for one in old.cartons), old.pallet_ssccs)


def _room(shipment: Shipment, old: Layout, free: Counter[int]) -> Counter[int]:
    """By line id, the most eaches that the shipment may hold."""
    if not shipment.departed_at:
        return free + old.eaches_by_line if old.cartons else free
    return Counter(departures.eaches_of(shipment.departure_source))


def _check_ssccs(listed: Listed, shipment: Shipment, rows: dict[str, int]) -> None:
    """Refuse each SSCC that is used already. `rows` has those of the file's earlier rows."""
    given = [(str(code), row) for (role, _), (code, row) in listed.given.items() if "sscc" in role]
    holders = issuing.in_use([code for code, _ in given], shipment) if given else {}
    for code, row in given:
        if holder := holders.get(code) or (code in rows and f"row {rows[code]}"):
            listed.refuse(row, f"SSCC {code} was already used for {holder}. Each needs a new one.")
        rows.setdefault(code, row)


def apply(planned: Sequence[Planned], *, user: User | None) -> None:
    """Store each good shipment by itself. One that can no longer be stored gains an error."""
    for one in in_turns(planned):
        try:
            if one.outcome in (Outcome.NEW, Outcome.CHANGED):
                _store(one, user)
            elif one.outcome == Outcome.UNCHANGED:
                _complete(one, user)
        except Problem as problem:
            one.listed.errors.append(str(problem))


def _store(one: Planned, user: User | None) -> None:
    shipment = one.shipment
    shipment.list_digest = one.listed.digest
    for role in shipment.list_columns:  # clear what only the earlier file gave
        name = "mode" if role == "tracking" else role
        setattr(shipment, name, getattr(Shipment(), name))
    for name, value in one.listed.details.items():
        setattr(shipment, name, value)
    if any(carton.tracking_number for carton in one.layout.cartons):
        shipment.mode = Mode.SMALL_PARCEL
    shipment.list_columns = one.listed.columns
    text = f"Imported {one.summary} from a packing list."
    line_ids = one.layout.eaches_by_line.keys()
    ahead = unpacked.ReadAhead(line_ids) if len(line_ids) > READ_AHEAD_ABOVE else None
    with without_garbage_collection():
        storing.save([storing.Packed(shipment, one.layout, text)], user=user, ahead=ahead)


def _complete(one: Planned, user: User | None) -> None:
    """Give an unchanged shipment what came after its import: SSCCs, or its invoice number."""
    shipment, number = one.shipment, one.listed.text("invoice_number")
    lacks_ssccs = not (shipment.has_ssccs or shipment.departed_at)
    if lacks_ssccs and vendor_codes.one(shipment.account_id, shipment.vendor_code).gs1_prefix:
        storing.save([storing.Packed(shipment, one.layout, "Issued SSCCs.")], user=user)
    if number and number != shipment.invoice_number:
        row = Shipment.objects.filter(pk=shipment.pk)
        row.update(invoice_number=number, updated_at=timezone.now())
        text = f"Took the invoice number {number} from a packing list."
        audit.record(user=user, subject=shipment.subject, action="changed", text=text)
