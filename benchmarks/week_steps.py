"""A vendor's week as its staff work it: people's steps on the pages, and the jobs by `sync`."""

import html
import io
import re
import time
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import partial
from typing import NamedTuple
from urllib.parse import urlencode

from django.core.management import call_command
from django.test import Client

from benchmarks import vendor_week as week
from benchmarks.measuring import seconds_and_memory
from benchmarks.planning import UNITS_PER_CARTON
from sellerhub.accounts.enrolment import enrol
from sellerhub.accounts.models import Account
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.spapi.tokens import Credentials
from sellerhub.staff.models import User
from sellerhub.staff.roles import Role
from vendor_orders.models import Address, Product, VendorCode
from vendor_shipments.models import Shipment

Form = dict[str, list[str]]


class Step(NamedTuple):
    name: str
    started_at: float  # by `time.time`, which the simulator's process shares
    seconds: float
    cpu_seconds: float
    peak_bytes: int


def work(credentials: Credentials, stock: str) -> list[Step]:
    """Connects the vendor and works its week, all in this process."""
    _set_up(enrol(name=week.VENDOR, kind="vendor", region="na", credentials=credentials).account)
    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.create_user("timer", role=Role.OPERATOR))
    client.get("/")  # which loads the views, as a running server has
    steps: dict[str, Callable[[], None]] = {
        "Sync the POs": partial(_sync, "po-created", "po-changed", "po-status"),
        "Import stock": partial(_import_stock, stock),
        "Review and queue acknowledgements": partial(_send_ticked, client, "/workbench/review/"),
        "Send acknowledgements": partial(_sync, "outbox"),
        "Read them back": _read_back,
        "Plan and pack": partial(_send_ticked, client, "/shipments/"),
        "Print labels as PDF": partial(_print_labels, client),
        "Review and queue notices": partial(_queue_notices, client),
        "Send notices": partial(_sync, "outbox"),
        "Read the notices back": _read_back,
        "Review and queue invoices": partial(_send_ticked, client, "/invoices/review/"),
        "Send invoices": partial(_sync, "outbox"),
    }
    return [_measure(name, step) for name, step in steps.items()]


def _measure(name: str, step: Callable[[], None]) -> Step:
    started_at, cpu_before = time.time(), time.process_time()
    taken, peak = seconds_and_memory(step)
    return Step(name, started_at, taken, time.process_time() - cpu_before, peak)


def _set_up(account: Account) -> None:
    shipping = {"gs1_prefix": "0614141", "ship_from": "RENO"}
    billing = {"remit_to": "US", "bill_to": "AMAZONUS", "case_cost": "unit", "net_days": 60}
    tax = {"tax_type": "ST", "tax_rate": Decimal(7)}
    VendorCode.objects.create(account=account, code="VNDR1", **shipping, **billing, **tax)
    place = {"line1": "1 Main St", "city": "Reno", "postal_code": "89502", "country": "US"}
    Address.objects.bulk_create(
        Address(account=account, party_id=party, name=party, **place)
        for party in ("RENO", "US", "AMAZONUS", *(f"FC{n}" for n in range(week.SHIP_TOS)))
    )


def _sync(*jobs: str) -> None:
    call_command("sync", *jobs, stdout=io.StringIO(), stderr=io.StringIO())


def _import_stock(stock: str) -> None:
    week.load("import_stock", stock)
    Product.objects.update(units_per_carton=UNITS_PER_CARTON)


def _read_back() -> None:
    _sync("read-back")
    assert not Submission.objects.exclude(state=State.CONFIRMED).exists()


def _print_labels(client: Client) -> None:
    """Prints each shipment's labels, as whoever packs it does."""
    for pk in Shipment.objects.values_list("pk", flat=True):
        response = client.get("/shipments/labels/", {"shipment": pk})
        assert response.getvalue().startswith(b"%PDF")


def _queue_notices(client: Client) -> None:
    """Types each shipment's carrier and numbers on the review page, and sends all."""
    form = _open(client, "/shipments/review/")
    for pk in form["send"]:
        typed = {"scac": "ODFL", "pro": f"77{pk}", "arn": f"88{pk}"}
        form |= {f"{pk}-{name}": [value] for name, value in typed.items()}
    _post(client, f"/shipments/review/?{urlencode({'shipment': form['send']}, doseq=True)}", form)


def _send_ticked(client: Client, url: str) -> None:
    _post(client, url, _open(client, url))


def _open(client: Client, url: str) -> Form:
    """What a browser would post from this page's inputs."""
    response, form = client.get(url), Form()
    assert response.status_code == 200
    for tag in re.findall(r"<input\b[^>]*>", response.text):
        attributes = dict(re.findall(r'([\w-]+)(?:="([^"]*)")?', tag))
        if "name" in attributes and (attributes["type"] != "checkbox" or "checked" in attributes):
            value = html.unescape(attributes.get("value", ""))
            form.setdefault(attributes["name"], []).append(value)
    return form


def _post(client: Client, url: str, form: Mapping[str, list[str]]) -> None:
    body = urlencode(form, doseq=True)
    response = client.post(url, body, content_type="application/x-www-form-urlencoded")
    assert response.status_code == 302, f"{url} refused its form"
