"""Setting the demo's vendor up to ship, with shipments that are packed and some that have left."""

from typing import Any

from sellerhub.accounts.models import Account
from sellerhub.sheets import reading
from vendor_orders.terms import address_file, editing
from vendor_shipments.packing_lists import importing, unattended
from vendor_shipments.packing_lists.columns import KIND
from vendor_shipments.planning import proposals


def fill(setup: dict[str, Any]) -> None:
    account, files = Account.objects.vendors().get(), setup["vendor_files"]
    for code, terms in setup["vendor_terms"].items():
        editing.set_terms(account, code, terms, user=None)
    data, name = files["addresses.csv"].encode(), "addresses.csv"
    table = reading.read(data, name=name, kind=address_file.ADDRESSES)
    editing.import_addresses(
        account, address_file.read(table, data).addresses, name=name, user=None
    )
    table = reading.read(files["packed.csv"].encode(), name="packed.csv", kind=KIND)
    planned = importing.plan(account, table, replace=False)
    importing.apply(planned, user=None)
    unattended.results(planned, send=True, replace=False)
    proposals.plan(proposals.of(proposals.current_orders())[:1], user=None)
