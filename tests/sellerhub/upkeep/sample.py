"""A small installation with a row in every table, for the backup that each release leaves."""

import importlib
import json
from pathlib import Path

from django.contrib.auth.models import Group, Permission

from seller_orders.models import Policy
from sellerhub.access import second_factor
from sellerhub.accounts import vault
from sellerhub.accounts.models import Account
from sellerhub.alerts.models import SwitchedOff, Target
from sellerhub.staff import invitations
from sellerhub.staff.models import User
from sellerhub.webhooks import subscriptions
from tests.support import kibo, po_exports, purchase_orders, routing, seller_orders
from tests.support.commands import run
from tests.support.messages import body, deliver
from vendor_orders.models import Membership, Pool

NOWHERE = "127.0.0.1:9"


def fill(amazon, staff, user):
    _people(user)
    _seller(amazon, staff, user)
    _vendor(amazon, staff)
    _kibo(amazon.kibo)
    for file in sorted(Path(__file__).with_name("samples").glob("[a-z]*.py")):
        importlib.import_module(f"{__package__}.samples.{file.stem}").fill(amazon, staff, user)


def _load(command, text, *options):
    """Import a file by its name alone, because the audit log stores the path."""
    Path("file.txt").write_text(text)
    run(command, "file.txt", *options)


def _people(user):
    packer = User.objects.create_user("packer", password="Sample password 1")
    packer.set_password("Sample password 2")
    packer.save()
    packer.groups.add(Group.objects.create(name="Night shift"))
    packer.user_permissions.add(Permission.objects.get(codename="view_order"))
    second_factor.enrol(packer, second_factor.new_key(), 0)
    invitations.invite(packer)
    Target.objects.create(name="Chat", sealed_url=vault.seal(f"json://{NOWHERE}"), service="JSON")
    SwitchedOff.objects.create(kind="secret_expiry")


def _seller(amazon, staff, user):
    amazon.faults.on("unavailable", operation="searchOrders")
    routing.subscribe()
    Policy.objects.create(pk=1, unclaimed_minutes=5)
    subscriptions.add("Labels", f"http://{NOWHERE}/", events=["holds"], user=user)
    seller_orders.requested(amazon, 1)
    seller_orders.cancel_all(staff)
    seller_orders.requested(amazon, 2, skus=("TENT", "Café 🏕"))
    seller_orders.place(amazon, 3)
    seller_orders.hear()
    seller_orders.catch_up()
    seller_orders.scan(staff, seller_orders.order_id(3))
    seller_orders.ship(staff, 3)
    aliases = f"Order id,Ours\n{seller_orders.order_id(2)},W-2\n"
    _load("import_aliases", aliases, "--column=tracking=Ours")
    listing = {"SellerId": Account.objects.get(name="shop").partner_id, "Sku": "TENT", "Status": []}
    deliver(body("LISTINGS_ITEM_STATUS_CHANGE", listing), "not JSON")


def _vendor(amazon, staff):
    Membership.objects.create(
        account=Account.objects.get(name="factory"), pool=Pool.objects.named()
    )
    placed = purchase_orders.place(amazon)
    purchase_orders.sweep()
    placed.change(1, amount=9)
    purchase_orders.sweep()
    _load("import_stock", "SKU,ASIN,Available\nA,B0TEST0001,100\nB,B0TEST0002,100\n")
    _load("import_products", "SKU,Agreed price\nA,4.50\n")
    purchase_orders.accept_all(staff)
    purchase_orders.send()
    reply = json.dumps({"payload": {"orders": [{"purchaseOrderState": "New"}]}})
    _load("import_purchase_orders", reply, "--account=factory")
    _load("import_purchase_orders", po_exports.as_csv(po_exports.row()), "--account=factory")


def _kibo(simulated):
    kibo.add_tenant(simulated)
    simulated.commerce.route(simulated.commerce.place(external_id=seller_orders.order_id(2)))
    kibo.catch_up(simulated)
    run("sync", "cancel-desk")
