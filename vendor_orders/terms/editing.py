"""Changing terms and addresses, each with its audit entry."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db import transaction

from sellerhub.accounts.models import Account
from sellerhub.db import upsert
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.ui.words import count
from vendor_orders.models import Address, VendorCode
from vendor_orders.models.terms import POSTAL_FIELDS

TERMS = {
    "gs1_prefix": "GS1 prefix",
    "ship_from": "Ship-from",
    "remit_to": "Remit-to",
    "bill_to": "Bill-to",
    "net_days": "Payment days",
    "discount_percent": "Early-payment discount",
    "discount_days": "Discount days",
    "tax_type": "Tax type",
    "tax_rate": "Tax rate",
    "case_cost": "Cost of a line in cases",
    "invoice_prefix": "Invoice prefix",
}
_STORED_FIELDS = ["party_id", *POSTAL_FIELDS, "tax_number"]
# Other apps watch here for what may change an address on their papers. Each gets the account's id.
AROUND_ADDRESS_CHANGE: list[Callable[[int], AbstractContextManager[None]]] = []


@contextmanager
def _changing_addresses(account_id: int) -> Iterator[None]:
    with ExitStack() as stack:
        for watch in AROUND_ADDRESS_CHANGE:
            stack.enter_context(watch(account_id))
        yield


def in_words(terms: VendorCode, name: str) -> str:
    value = getattr(terms, name)
    if value in (None, ""):
        return "not set"
    if isinstance(value, Decimal):
        return f"{value.normalize():f}%"
    return f"per {value}" if name == "case_cost" else str(value)


@transaction.atomic
def set_terms(account: Account, code: str, values: Mapping[str, Any], *, user: User | None) -> None:
    """Set these terms of a vendor code. The others stay."""
    locked = VendorCode.objects.select_for_update()
    terms, _ = locked.get_or_create(account=account, code=code.upper())
    said = []
    for name, value in values.items():
        if getattr(terms, name) != value:
            before = in_words(terms, name)
            setattr(terms, name, value)
            said.append(f"{TERMS[name]}: {in_words(terms, name)} (was {before}).")
    if said:
        with _changing_addresses(account.pk):  # its ship-from is one
            terms.save()
        audit.record(user=user, subject=terms.subject, action="terms_set", text=" ".join(said))


@dataclass(frozen=True)
class AddressChanges:
    new: list[Address]
    changed: list[Address]
    unchanged: list[Address]

    def __str__(self) -> str:
        total = len(self.new) + len(self.changed) + len(self.unchanged)
        return (
            f"{count(total, 'address', 'addresses')}: {len(self.new):,} new, "
            f"{len(self.changed):,} changed, {len(self.unchanged):,} as before."
        )


def compare_addresses(account: Account, given: Sequence[Mapping[str, str]]) -> AddressChanges:
    """What storing these would change. A field left out stays, unless the party has moved."""
    stored = {one.party_id.upper(): one for one in Address.objects.filter(account=account)}
    found = AddressChanges([], [], [])
    for values in given:
        if not (old := stored.get(values["party_id"].upper())):
            found.new.append(Address(account=account, **values))
            continue
        before = {name: getattr(old, name) for name in _STORED_FIELDS}
        cleared = dict.fromkeys(POSTAL_FIELDS if values["line1"] != old.line1 else [], "")
        after = {**before, **cleared, **values}
        group = found.unchanged if after == before else found.changed
        group.append(Address(pk=old.pk, account=account, **after))
    return found


def _store(account: Account, given: Sequence[Mapping[str, str]]) -> AddressChanges:
    # The account's lock stops two people from adding one party at once.
    Account.objects.lock(account.pk)
    found = compare_addresses(account, given)
    with _changing_addresses(account.pk):
        Address.objects.bulk_create(found.new)
        upsert(found.changed, unique=["pk"], update=_STORED_FIELDS)
    return found


@transaction.atomic
def save_address(account: Account, values: Mapping[str, str], *, user: User) -> None:
    found = _store(account, [values])
    for one in (*found.new, *found.changed):
        text = f"Set the address to {', '.join(one.lines)}. Tax number: {one.tax_number or 'none'}."
        audit.record(user=user, subject=one.subject, action="address_set", text=text)


@transaction.atomic
def import_addresses(
    account: Account, given: Sequence[Mapping[str, str]], *, name: str, user: User | None
) -> AddressChanges:
    found = _store(account, given)
    if found.new or found.changed:
        changed = ", ".join(one.party_id for one in found.changed)[:2000]
        text = f"Imported {name}, with {found}{f' Changed: {changed}.' if changed else ''}"
        audit.record(user=user, subject=account.subject, action="addresses_imported", text=text)
    return found


@transaction.atomic
def remove_address(address: Address, *, user: User) -> None:
    with _changing_addresses(address.account_id):
        removed, _ = Address.objects.filter(pk=address.pk).delete()
    if removed:
        text = f"Removed the address {', '.join(address.lines)}."
        audit.record(user=user, subject=address.subject, action="address_removed", text=text)
