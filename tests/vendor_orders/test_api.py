"""Importing stock and acknowledging POs through the API."""

from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from sellerhub.outbox.models import Submission
from tests.support import accounts
from tests.support.api import error, post, program, rows
from tests.support.commands import export, run
from tests.support.pages import text_of
from tests.support.purchase_orders import NUMBER, Form, place, send, states, stored, sweep
from tests.support.waiting import at_once
from vendor_orders.models import Membership, Pool

pytestmark = pytest.mark.django_db
ROUTE = f"purchase-orders/{NUMBER}/acknowledgement"
IN_FULL = [{"line": "1", "accepted": 10}, {"line": "2", "accepted": 3}]
LESS = [{"line": "1", "accepted": 6, "rejected": 4, "reason": "TemporarilyUnavailable"}]


@pytest.fixture
def erp(vendor):
    return program("read", "stock", "acknowledge")


@pytest.fixture
def placed(amazon, vendor):
    order = place(amazon)
    sweep()
    return order


def upload(client, content, query="", **fields):
    file = SimpleUploadedFile("stock.csv", content)
    return client.post(f"/api/v1/stock{query}", {"file": file, **fields})


def push(client, levels, query="", **options):
    listed = [{"sku": sku, "quantity": units} for sku, units in levels.items()]
    return post(client, f"stock{query}", {"levels": listed, **options})


def stock():
    return {row["sku"]: row["available"] for row in export("stock")}


def acknowledge(client, lines, **options):
    return post(client, ROUTE, {"revision": stored().revision, "lines": lines, **options})


def test_a_file_is_imported_as_the_command_does_it_and_the_log_names_the_token(erp):
    content = "Artikelnummer;Bestand\nMüsli;12\nB;3\n".encode("cp1252")
    assert upload(erp, content, "?preview=true").json()["imported"] is False
    assert stock() == {}
    assert upload(erp, content).json()["summary"] == "2 products: 2 new."
    assert stock() == {"Müsli": 12, "B": 3}
    assert export("audit")[-1]["actor"] == "API token “ERP”"


def test_json_levels_keep_their_text_and_leave_other_skus_alone_unless_told(erp):
    odd = {"007": 1, "=A1": 2, 'a "b", c;d': 3, "Café 🏕": 1_250_000, "1E5": 0, "'x": 4}
    assert push(erp, odd).json()["notes"] == []
    assert push(erp, {"007": -2}).json()["big_swings"] == ["007"]
    assert stock() == odd | {"007": 0}
    push(erp, {"007": 5.0}, absent="zero")
    assert stock() == dict.fromkeys(odd, 0) | {"007": 5}
    run("import_stock", "--undo")
    assert stock() == odd | {"007": 0}
    assert upload(erp, b"sku,quantity\nA,1\n").json()["source"] == "stock"


def test_bad_stock_names_its_field_and_imports_nothing(erp):
    good = {"sku": "A", "quantity": 1}
    for level, field in [
        (good, "sku"),
        ({"sku": "Total", "quantity": 1}, "sku"),
        ({"sku": "Total stock", "quantity": 1}, "sku"),
        ({"sku": "a\x00", "quantity": 1}, "sku"),
        ({"sku": "\ud800", "quantity": 1}, "sku"),
        ({"sku": "B"}, "quantity"),
        *(({"sku": "B", "quantity": bad}, "quantity") for bad in ("1", 1.5, True, 10**30, 1e300)),
        ({"sku": "B", "quantity": float("nan")}, "quantity"),
        ({"sku": "B", "quantity": 1, "restock_date": "2027-02-30"}, "restock_date"),
        ({"sku": "B", "quantity": 1, "qty": 1}, "qty"),
    ]:
        text = error(post(erp, "stock", {"levels": [good, level]}), 400)
        assert text.startswith(f"levels[1].{field}: "), text
    assert error(upload(erp, b"SKU,Quantity\nA,1\nB,many\n"), 400).startswith("file: stock.csv")
    assert "in the browser" in error(upload(erp, b"One,Two\nA,1\n"), 400)
    assert error(upload(erp, b"SKU,Quantity\nA,1\n", pool="eu"), 400).startswith("pool: ")
    assert error(upload(erp, b"x" * (20 * 2**20 + 1)), 413).startswith("file: ")
    assert error(erp.post("/api/v1/stock", {"file": "text"}), 400).startswith("file: ")
    assert error(push(erp, {"A": 1}, "?pool=mian"), 404).startswith("pool: ")
    assert stock() == {}


def test_stock_takes_a_token_that_sees_every_account_of_the_pool(vendor):
    other = accounts.offline("works", "vendor", "OTHER")
    limited = program("stock", accounts=["works"])
    assert "Other accounts share" in error(push(limited, {"A": 1}), 403)
    error(push(limited, {"A": 1}, "?preview=true"), 403)
    Membership.objects.create(account=other, pool=Pool.objects.named("eu"))
    assert push(limited, {"A": 1}).json()["pool"] == "eu"
    error(push(limited, {"A": 1}, "?pool=main"), 404)
    assert push(program("stock"), {"A": 1}).json()["pool"] == "main"


def test_an_acknowledgement_goes_once_however_often_it_is_repeated(amazon, placed, erp, staff):
    day = str(timezone.localdate() + timedelta(days=20))
    lines = [{"line": "1", "accepted": 6, "backordered": 4, "backordered_until": day}, IN_FULL[1]]
    error(erp.get(f"/api/v1/{ROUTE}"), 404)
    first = acknowledge(erp, lines)
    assert (first.status_code, first.json()["state"]) == (202, "pending")
    assert acknowledge(erp, lines).status_code == 200
    send()
    sweep()
    for again in (acknowledge(erp, lines), acknowledge(erp, lines, previous=first.json()["id"])):
        assert (again.status_code, again.json()["state"]) == (200, "confirmed")
    assert erp.get(f"/api/v1/{ROUTE}").json() == again.json()
    assert len(amazon.vendor.ledger) == 1
    assert [
        (row["accepted_eaches"], row["backordered_until"]) for row in rows(erp, "po-lines")
    ] == [(6, day), (36, None)]
    assert "By API token “ERP”" in text_of(staff.get(stored().get_absolute_url()))


def test_an_amendment_names_what_it_follows_and_a_late_repeat_undoes_nothing(placed, erp):
    first = acknowledge(erp, IN_FULL).json()["id"]
    assert "has not reached Amazon" in error(acknowledge(erp, LESS, previous=first), 409)
    send()
    assert f"is {first} (confirmed)" in error(acknowledge(erp, LESS), 409)
    amended = [*LESS, IN_FULL[1]]
    assert acknowledge(erp, amended, previous=first).status_code == 202
    send()
    assert acknowledge(erp, amended, previous=first).status_code == 200
    assert acknowledge(erp, IN_FULL).json()["id"] == first
    assert len(states()) == 2


def test_the_forms_rules_refuse_an_acknowledgement(placed, erp):
    assert "Line 2: Answer this line" in error(acknowledge(erp, IN_FULL[:1]), 409)
    in_units = [IN_FULL[0], {"line": "2", "accepted": 36}]
    assert "Amazon ordered 3" in error(acknowledge(erp, in_units), 409)
    assert "lines[0].line" in error(acknowledge(erp, [{"line": "9", "accepted": 1}]), 409)
    assert "lines[2].line" in error(acknowledge(erp, IN_FULL * 2), 400)
    ancient = [IN_FULL[0] | {"accepted_on": "0001-01-01"}]
    assert "lines[0].accepted_on" in error(acknowledge(erp, ancient), 400)
    post(erp, "stock", {"levels": [{"sku": "A", "quantity": 4, "asin": "B0TEST0001"}]})
    assert error(acknowledge(erp, IN_FULL), 409).startswith("Line 1: ")
    seen = stored().revision
    placed.change(2, amount=2)
    sweep()
    assert error(acknowledge(erp, IN_FULL, revision=seen), 409).startswith("revision: ")
    accounts.offline()
    error(acknowledge(program("acknowledge", accounts=["shop"]), IN_FULL), 404)
    assert states() == []


def test_a_persons_draft_is_not_overruled(placed, erp, staff):
    Form(staff).type(1, accepted=10).press("save")
    assert "first has drafted line 1" in error(acknowledge(erp, IN_FULL), 409)


def test_only_previous_sends_a_failed_one_again_and_nothing_sends_one_in_doubt(placed, erp):
    first = acknowledge(erp, IN_FULL).json()["id"]
    Submission.objects.update(state="withdrawn")
    assert acknowledge(erp, IN_FULL).json()["state"] == "withdrawn"
    second = acknowledge(erp, IN_FULL, previous=first).json()["id"]
    Submission.objects.filter(pk=second).update(state="unknown")
    assert acknowledge(erp, IN_FULL, previous=second).json()["state"] == "unknown"
    assert "a person has to decide" in error(acknowledge(erp, LESS, previous=second), 409)
    assert states() == ["withdrawn", "unknown"]


def test_an_unattended_run_leaves_a_changed_po_that_a_token_acknowledged(placed, erp):
    levels = [{"sku": f"S{n}", "quantity": 99, "asin": f"B0TEST000{n}"} for n in (1, 2)]
    post(erp, "stock", {"levels": levels})
    acknowledge(erp, IN_FULL)
    Submission.objects.update(state="refused")
    placed.change(1, cost="4.60")
    sweep()
    assert "Left for a person" in run("acknowledge", "--send")
    assert len(states()) == 1


@pytest.mark.django_db(transaction=True)
def test_two_requests_at_once_queue_one_acknowledgement(placed, erp):
    replies = at_once(*[lambda: acknowledge(erp, IN_FULL)] * 2)
    assert sorted(reply.status_code for reply in replies) == [200, 202]
    assert states() == ["pending"]
