"""What Today, Cancels, Scan and an order's page show, and to whom."""

import re
from contextlib import suppress
from datetime import timedelta

import pytest

from notifications.models import Queue
from seller_orders.models import Scan
from sellerhub.errors import Problem
from sellerhub.staff.models import User
from tests.support.commands import export, run
from tests.support.pages import text_of
from tests.support.routing import subscribe
from tests.support.seller_orders import (
    case,
    catch_up,
    close,
    hear,
    order_id,
    place,
    refresh_cases,
    requested,
    scan,
    url,
)
from tests.support.waiting import later

LATE = "can take up to about five minutes"
LIVE = {"HX-Request": "true"}


def live_parts(staff):
    """What pages that were opened earlier show after their next refresh, and a scan's verdict."""
    pages = [staff.get(one, headers=LIVE) for one in ("/", "/cancels/", "/scan/?notice")]
    pages.append(staff.post("/scan/", {"code": order_id(1)}, headers=LIVE))
    return [text_of(page) for page in pages]


def read_queues():
    with suppress(Problem):
        run("sync", "queue", "inbox")


def test_while_the_queue_cannot_be_read_each_page_says_that_requests_are_late(amazon, queue, staff):
    place(amazon)
    requested(amazon, 2)
    catch_up()
    assert [LATE in page for page in live_parts(staff)] == [False] * 4
    amazon.faults.on("forbidden", operation="ReceiveMessage", times=None)
    read_queues()
    assert [LATE in page for page in live_parts(staff)] == [True] * 4
    assert LATE in text_of(staff.get("/scan/"))
    today = text_of(staff.get("/"))
    assert today.index(Queue.objects.get().last_error) < today.index(order_id(2))
    amazon.faults.off()
    read_queues()
    assert [LATE in page for page in live_parts(staff)] == [False] * 4


def test_a_queue_that_nothing_reads_makes_requests_late(amazon, queue, staff):
    requested(amazon, 1)
    with later(hours=1):
        assert LATE in text_of(staff.get("/cancels/"))


def test_a_failing_queue_that_brings_no_order_changes_gives_no_warning(amazon, seller, staff):
    subscribe("ORDER_CHANGE")
    Queue.objects.create(url=amazon.sqs.create("prices").url, last_error="Access denied.")
    assert LATE not in text_of(staff.get("/cancels/"))


@pytest.mark.parametrize("address", ["/", "/cancels/", "order"])
def test_an_escalated_case_says_so(address, amazon, queue, staff):
    requested(amazon, 1)
    address = url() if address == "order" else address
    assert "Escalated" not in text_of(staff.get(address))
    with later(minutes=16):
        refresh_cases()
        assert "Escalated: nobody has claimed it" in text_of(staff.get(address))
        staff.post(url(1, "steps/claim/"))
        refresh_cases()
        assert "Escalated" not in text_of(staff.get(address))


def test_today_shows_a_new_request_however_many_are_open(amazon, queue, staff):
    requested(amazon, *range(30))
    requested(amazon, 30, handling=timedelta(days=5))
    today = text_of(staff.get("/"))
    assert f"{order_id(30)} New" in today
    assert order_id(0) in today
    assert "See all 31" in today


def test_a_scan_stored_under_a_chosen_name_is_shown_with_the_username(amazon, queue, staff):
    requested(amazon, 1)
    parcel = {"code": order_id(1), "order_id": order_id(1), "verdict": "ok", "via": "scanner"}
    Scan.objects.create(user=User.objects.create_user("packer"), actor="vera", **parcel)
    assert "packer (as vera)" in text_of(staff.get(url()))
    assert export("scans")[0]["username"] == "packer"


def test_an_order_that_was_listed_without_its_status_is_not_called_unreleased(
    amazon, seller, staff
):
    place(amazon)
    amazon.faults.on("refuse_fulfillment", times=None)
    catch_up()
    assert scan(staff, order_id(1)) == ("not_sure", "unconfirmed")


@pytest.mark.parametrize(
    ("role", "allowed"),
    [
        ("viewer", set()),
        (
            "warehouse",
            {"Mark the warehouse stopped", "Mark stopped", "Save the note", "Check", "Check them"},
        ),
    ],
)
def test_a_role_is_offered_only_the_controls_that_it_can_use(role, allowed, amazon, queue, staff):
    _, _, shipped = requested(amazon, 1, 2, 3)
    place(amazon, 4)
    amazon.seller.set_status(shipped, "Shipped")
    hear()
    close(staff, "withdrawn", 2)
    staff.force_login(User.objects.create_user("second", role=role))
    addresses = ["/", "/cancels/", f"/cancels/review/?ids={case().pk}", "/scan/", "/scan/list/"]
    addresses += ["/orders/", *map(url, range(1, 5))]
    addresses += [url(1, "close/"), url(3, "resolve/"), url(4, "hold/")]
    pages = "".join(re.search(r"(?s)<main.*</main>", staff.get(one).text)[0] for one in addresses)
    buttons = {label.strip() for label in re.findall(r"<button[^>]*>([^<]*)", pages)}
    assert buttons == {"Filter", *allowed}
    assert not re.findall(
        r'href="[^"]*/(?:hold|close|ship|resolve|review|aliases|tracking)/', pages
    )
    assert ('type="checkbox"' in pages) == (role == "warehouse")
    assert ("<textarea" in pages) == (role == "warehouse")
