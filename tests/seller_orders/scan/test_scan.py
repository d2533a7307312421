"""Scan's verdicts, the forms of code that it reads, and the do-not-ship list."""

from datetime import timedelta

import pytest

from seller_orders import codes
from seller_orders.models import Alias
from tests.support.commands import export, run
from tests.support.pages import queries, text_of
from tests.support.seller_orders import (
    alerts,
    cancel_all,
    catch_up,
    close,
    hear,
    hold,
    order_id,
    place,
    refresh_cases,
    requested,
    review_form,
    scan,
    ship,
)
from tests.support.waiting import later

pytestmark = pytest.mark.usefixtures("queue")


def test_ok_is_only_for_a_known_unshipped_order_that_nobody_has_stopped(amazon, staff):
    requested(amazon, 0)
    cancel_all(staff)
    requested(amazon, 1, 2)
    for number, status in enumerate(["Canceled", "Shipped", "Pending", "PartiallyShipped"], 3):
        place(amazon, number, status=status)
    place(amazon, 7, by_amazon=True)
    place(amazon, 8)
    place(amazon, 9)
    place(amazon, 10)
    hear()
    catch_up()
    close(staff, "with_carrier", 2)
    hold(staff, 8)
    ship(staff, 9)
    assert [scan(staff, order_id(number)) for number in range(12)] == [
        ("stop", "cancelling"),
        ("stop", "requested"),
        ("stop", "shipped"),
        ("stop", "cancelled"),
        ("stop", "shipped"),
        ("not_sure", "not_released"),
        ("not_sure", "partly_shipped"),
        ("not_sure", "amazon_fulfils"),
        ("stop", "held"),
        ("stop", "shipped"),
        ("ok", "clear"),
        ("not_sure", "unknown"),
    ]


def test_a_check_from_before_the_clock_was_set_back_proves_nothing(amazon, staff):
    place(amazon, 1)
    with later(hours=9):
        catch_up()
    assert scan(staff, order_id(1)) == ("not_sure", "stale")


def test_old_data_makes_ok_unsure_and_leaves_stop_alone(amazon, staff, settings):
    place(amazon, 1)
    requested(amazon, 2)
    assert scan(staff, order_id(1)) == ("not_sure", "stale")
    catch_up()
    with later(minutes=9):
        assert scan(staff, order_id(1))[0] == "ok"
    with later(minutes=11):
        assert [scan(staff, order_id(number))[0] for number in (1, 2)] == ["not_sure", "stop"]
        settings.SCAN_FRESHNESS = timedelta(minutes=20)
        assert scan(staff, order_id(1))[0] == "ok"


@pytest.mark.parametrize(
    "typed",
    [
        " 111 - 0000000\u2013 0000001\r",
        "11100000000000001",
        "#111-0000000-0000001",
        "]C0wh-7",
        "420902109400111899223197428490",
        "]C1420902101234\x1d9400111899223197428490",
        "9622001900000000000000794698765432",
    ],
)
def test_a_code_is_read_as_scanners_and_people_type_it(typed, amazon, staff):
    requested(amazon, 1)
    for code in ("WH-7", "9400111899223197428490", "794698765432"):
        Alias.objects.create(code=code, order_id=order_id(1))
    assert scan(staff, typed) == ("stop", "requested")


@pytest.mark.parametrize("typed", ["111-0000000", "%", "a\x00b", "<b>", "x" * 5000, "\U0001f4e6"])
def test_part_of_an_id_or_nonsense_is_never_ok(typed, amazon, staff):
    place(amazon)
    catch_up()
    assert scan(staff, typed) == ("not_sure", "unknown")


def test_a_parcel_of_several_orders_gets_the_most_severe_verdict(amazon, staff):
    place(amazon, 1)
    requested(amazon, 2)
    catch_up()
    for code, numbers in {"A": (1, 2), "B": (1, 3)}.items():
        Alias.objects.bulk_create(Alias(code=code, order_id=order_id(one)) for one in numbers)
    assert [scan(staff, code)[0] for code in "AB"] == ["stop", "not_sure"]


@pytest.mark.parametrize("is_known", [True, False])
def test_a_later_request_says_when_the_parcel_was_packed(is_known, amazon, staff):
    order = place(amazon)
    if is_known:
        catch_up()
    scan(staff, order.id)
    clock = export("scans")[0]["at"][11:16]
    amazon.seller.ask_to_cancel(order)
    hear()
    assert f"packed at {clock} UTC" in alerts("cancel_request")[0]
    assert f"{clock} : pull it" in text_of(staff.get("/"))
    assert review_form(staff)["orders"] == []


def test_a_scan_that_was_stopped_is_not_called_packed(amazon, staff):
    requested(amazon, 1)
    scan(staff, order_id(1))
    refresh_cases()
    assert "packed" not in alerts("cancel_request")[0]


def test_a_pasted_list_puts_the_stops_first_and_no_row_costs_a_query(amazon, staff):
    def check(numbers):
        return staff.post("/scan/list/", {"numbers": "\r\n".join(map(order_id, numbers))})

    requested(amazon, 5)
    for number in range(5):
        place(amazon, number)
    catch_up()
    page = text_of(check(range(7)))
    assert "1 STOP , 1 NOT SURE, 5 OK" in page
    assert page.index(order_id(5)) < page.index(order_id(6)) < page.index(order_id(0))
    assert queries(lambda: check([5])) == queries(lambda: check(range(7)))
    assert "at most 1,000" in text_of(check(range(1001)))


def test_a_list_is_split_between_numbers_and_not_inside_them():
    pasted = f'{order_id(1)} {order_id(2)}, "1z 999 aa1";\t111 0000000 0000003\n\n{order_id(1)}'
    assert codes.split(pasted) == [order_id(1), order_id(2), "1Z999AA1", "11100000000000003"]
    assert codes.split("wh-1001 WH-1002|rr 123 456 789 gb") == [
        "WH-1001",
        "WH-1002",
        "RR123456789GB",
    ]
    assert codes.split(f"7 {order_id(1)} TENT") == ["7", order_id(1), "TENT"]


def test_the_do_not_ship_list_prints_and_exports(amazon, staff):
    place(amazon, 1, status="Canceled")
    requested(amazon, 2)
    place(amazon, 3)
    place(amazon, 4)
    hear()
    hold(staff, 3)
    Alias.objects.create(code="=WH", order_id=order_id(2))
    assert [(row["order_id"][-1], row["why"]) for row in export("do-not-ship")] == [
        ("2", "Cancel requested"),
        ("3", "On hold"),
        ("1", "Cancelled"),
    ]
    assert f"{order_id(2)} =WH Cancel requested" in text_of(staff.get("/cancels/do-not-ship/"))
    assert b"'=WH" in staff.get("/cancels/do-not-ship/?export=csv").getvalue()
    with later(days=8):
        assert len(export("do-not-ship")) == 2


def test_old_scans_and_aliases_go_unless_their_order_is_still_open(amazon, staff):
    place(amazon, 1)
    place(amazon, 2, status="Shipped")
    hear()
    for number in (1, 2):
        Alias.objects.create(code=number, order_id=order_id(number))
        scan(staff, number)
    with later(days=401):
        run("prune")
    assert (Alias.objects.count(), len(export("scans"))) == (2, 2)
    with later(days=541):
        run("prune")
    assert [Alias.objects.get().code, *(row["code"] for row in export("scans"))] == ["1", "1"]
