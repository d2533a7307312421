"""Connecting the simulated ShipStation, and what SellerHub then shows of it."""

from seller_orders import hooks
from sellerhub.accounts.models import Account
from shipstation.connecting import enrolment
from simulator.shipstation import KEY, SECRET
from tests.support.commands import run
from tests.support.seller_orders import stored

WRITES = ("holduntil", "restorefromhold", "addtag", "removetag")


def connect(name="shop", **options):
    return enrolment.connect(Account.objects.get(name=name), KEY, SECRET, **options)


def sync():
    run("sync", "shipstation")


def shown(number=1):
    """The label of the order's badge."""
    pk = stored(number).pk
    return " ".join(note.label for note in hooks.notes([pk])[pk])


def writes(station):
    return [operation for operation, _ in station.calls if operation in WRITES]
