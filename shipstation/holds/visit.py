"""One visit to an order in ShipStation: read it, and then hold, tag or release it."""

from dataclasses import asdict, replace
from typing import Any

from django.utils import timezone

from seller_orders.models import Case
from sellerhub.jobs.leases import Run
from sellerhub.staff import audit
from shipstation import states
from shipstation.api.client import Client
from shipstation.api.errors import CallFailed
from shipstation.api.records import Record
from shipstation.models import Watch
from shipstation.states import Aim, Part, State

_HISTORY = {
    State.HELD: "ShipStation shows our hold.",
    State.THEIR_HOLD: "ShipStation shows someone else's hold, which is left as it is.",
    State.NOT_HELD: "ShipStation shows it without a hold.",
    State.FREE: "ShipStation shows it free to ship.",
}


class Visit:
    """A visit that holds or releases ends there, and the next one reads the result back.

    So when many requests come at once, every order is held before calls are spent on anything else.
    """

    def __init__(self, run: Run, watch: Watch, client: Client) -> None:
        self._run, self._watch, self._client = run, watch, client
        self._parts = {part.id: part for part in watch.parts}
        self._records: dict[int, Record] = {}
        self._failure: CallFailed | None = None

    def make(self, *, may_write: bool) -> bool:
        """Return whether a hold or a release was sent, and has to be read back."""
        began, aim = timezone.now(), self._watch.aim
        self._read_orders()
        if may_write and self._change_holds():
            return True
        if aim != Aim.RELEASE:
            self._read_labels()
        self._save(read_at=began)
        if aim == Aim.HOLD:
            self._add_tags()
        elif aim == Aim.RELEASE:
            self._remove_tags()
        if self._failure:
            raise self._failure
        return False

    def _read_orders(self) -> None:
        """Read the exact matches in the chosen stores, their split parts, and all seen before."""
        number, known = self._watch.order.order_id, set(self._parts)
        listed = self._client.orders_starting_with(number)
        stores, tag = self._watch.connection.store_ids, self._watch.connection.tag_id
        exact = {one.id for one in listed if one.number == number and one.store_id in stores}
        ours = exact | known
        self._records = {one.id: one for one in listed if ours & {one.id, one.parent_id}}
        for missing in known - self._records.keys():
            if record := self._client.order(missing):
                self._records[missing] = record
        merged = {one for record in self._records.values() for one in record.merged_ids}
        for gone in known - self._records.keys():
            if gone in merged or exact - known:  # merged into another part, or imported afresh
                del self._parts[gone]
            else:
                self._change(gone, status=states.VANISHED, is_our_hold=False, our_tag=None)
        for record in self._records.values():
            part = self._parts.get(record.id) or Part(record.id)
            part = self._parts[record.id] = part.after_reading(record)
            if part.is_our_hold and part.our_tag is None and tag in record.tag_ids:
                self._change(part.id, our_tag=tag)  # it was added after a backup, now restored

    def _change_holds(self) -> bool:
        """Hold or release every part that needs it. One that fails does not stop the others."""
        aim, parts = self._watch.aim, list(self._parts.values())
        if aim == Aim.HOLD:
            due, change = [part for part in parts if part.can_be_held], self._hold
        else:
            due, change = [part for part in parts if part.is_our_hold], self._release
        if not due or aim == Aim.LEAVE or (aim == Aim.RELEASE and self._is_stopped_again()):
            return False
        self._save(is_quiet=self._watch.state not in states.STOPPED or aim == Aim.RELEASE)
        for part in due:
            try:
                change(part)
            except CallFailed as failure:
                self._failure = failure
        return not self._failure

    def _hold(self, part: Part) -> None:
        self._client.hold(part.id, states.HOLD_UNTIL)
        self._change(part.id, was_just_held=True)
        self._save(is_quiet=True)

    def _release(self, part: Part) -> None:
        self._client.release(part.id)

    def _is_stopped_again(self) -> bool:
        """Whether the case has just reopened, or another account has one for the same order."""
        return Case.objects.open().filter(order__order_id=self._watch.order.order_id).exists()

    def _read_labels(self) -> None:
        try:
            for order_id in self._records:
                self._change(order_id, labels=self._client.labels(order_id))
        except CallFailed:
            self._save()  # the status alone may show that it has shipped
            raise

    def _add_tags(self) -> None:
        tag = self._watch.connection.tag_id
        for part in list(self._parts.values()):
            if tag is None or not part.is_our_hold:
                continue
            if part.our_tag is None:
                # Saved first, so that the tag is removed later even if the reply is lost.
                self._change(part.id, our_tag=tag)
                self._save()
            if part.our_tag in (None, tag) and tag not in self._records[part.id].tag_ids:
                self._client.add_tag(part.id, tag)

    def _remove_tags(self) -> None:
        for part in list(self._parts.values()):
            if part.our_tag is not None and not part.is_our_hold:
                if part.our_tag in self._records[part.id].tag_ids:
                    self._client.remove_tag(part.id, part.our_tag)
                self._change(part.id, our_tag=None)
                self._save()

    def _change(self, order_id: int, **changes: Any) -> None:
        self._parts[order_id] = replace(self._parts[order_id], **changes)

    def _save(self, *, is_quiet: bool = False, **changes: object) -> None:
        """Store what was read, and add a change of state to the order's history."""
        watch, parts = self._watch, list(self._parts.values())
        state, was = states.state_of(parts, watch.aim), watch.state
        changes |= {"stored_parts": [asdict(part) for part in parts], "state": state}
        vars(watch).update(changes)
        with self._run.commit():
            Watch.objects.filter(pk=watch.pk).update(**changes)
            if state != was and not is_quiet:
                text = " ".join([_HISTORY.get(state, f"{state.label}."), ", ".join(watch.labels)])
                subject = watch.order.subject
                audit.record(user=None, subject=subject, action="shipstation", text=text.strip())
