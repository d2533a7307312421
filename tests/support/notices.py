"""A vendor that is set up to ship, its packing lists, and sending notices as a person does."""

import csv
from datetime import timedelta

from django.db.models import F
from django.urls import reverse
from django.utils import timezone

from sellerhub.outbox.models import Submission
from tests.support import purchase_orders
from tests.support.commands import export, problem_of
from tests.support.pages import fields_of
from tests.support.purchase_orders import NUMBER
from tests.support.shipments import PREFIX
from vendor_orders.models import Address, VendorCode

CARRIER = {"scac": "ODFL", "pro": "0771234567", "bill_of_lading": "BOL-1"}
UNITS, CASES = "B0TEST0001", "B0TEST0002"  # of the default PO: 10 units, and 3 cases of 12
SSCCS = ["106141411234567897", "106141410000000019", "106141410000000026", "106141410000000033"]


def set_up(account, *, country="US"):
    terms = {"gs1_prefix": PREFIX, "ship_from": "RENO"}
    VendorCode.objects.update_or_create(account=account, code="VNDR1", defaults=terms)
    address = {"name": "Reno DC", "line1": "1 Dock Rd", "postal_code": "89502", "country": country}
    Address.objects.update_or_create(account=account, party_id="RENO", defaults=address)


def accepted(amazon, number=NUMBER, lines=None, **options):
    """Place a Prepaid PO that was accepted in Vendor Central. Returns Amazon's copy, unread."""
    order = purchase_orders.place(amazon, number, lines, **{"window_kind": "delivery"} | options)
    order.answer_elsewhere(timezone.now() - timedelta(minutes=30))
    return order


def row(shipment="S1", quantity=10, carton="1", **more):
    """A packing list's row. An underscore in a column's name stands for a space."""
    usual = {"Shipment": shipment, "PO": NUMBER, "ASIN": UNITS, "Quantity": quantity}
    carrier = {"SCAC": "ODFL", "PRO": "0771234567", "Bill of lading": f"BOL-{shipment}"}
    given = {name.replace("_", " "): value for name, value in more.items()}
    cells = usual | {"Carton": carton} | carrier | given
    return {name: value for name, value in cells.items() if value is not None}


def packing_list(folder, rows):
    path = folder / "packed.csv"
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for one in rows for name in one)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def problems_of(folder, rows, *options):
    """Run `import_shipments`, and return its error, or "" if it succeeds."""
    return problem_of("import_shipments", packing_list(folder, rows), "--account=factory", *options)


def review(client, *shipments, **typed):
    """Open the review page, and return its URL and what Send would post with every row ticked."""
    url = f"{reverse('shipment-review')}?{'&'.join(f'shipment={one.pk}' for one in shipments)}"
    fields = fields_of(client.get(url)) | {"send": [one.pk for one in shipments]}
    return url, fields | {f"{one.pk}-{name}": typed[name] for one in shipments for name in typed}


def submit(client, *shipments, **typed):
    return client.post(*review(client, *shipments, **typed), follow=True)


def states():
    return {one["shipment_id"]: one["state"] for one in export("shipments")}


def shipped():
    return [line["shipped_eaches"] for line in export("po-lines")]


def age(**length):
    """Let time pass for what was sent."""
    Submission.objects.update(sent_at=F("sent_at") - timedelta(**length))
