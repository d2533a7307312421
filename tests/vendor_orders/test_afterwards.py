"""Deadlines, the ERP's export, pick lists and the charts."""

import json
from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from sellerhub.alerts.models import Alert
from sellerhub.errors import Problem
from tests.support.commands import run
from tests.support.messages import START, cancel_request, deliver, order_change
from tests.support.pages import text_of
from tests.support.purchase_orders import accept_all, line, place, send, sweep
from tests.support.waiting import later
from tests.support.workbench import import_file, stock, terms

pytestmark = pytest.mark.usefixtures("vendor")


def alerts():
    run("sync", "po-alerts")
    return sorted(Alert.objects.open().values_list("kind", "subject_key"))


def receive(order, amount):
    order.lines[0].received, order.updated_at = amount, timezone.now()
    sweep()


def test_alerts_follow_the_24_hours_and_close_with_the_acknowledgement(amazon, staff):
    place(amazon, "PO", window_days=(9, 12))
    sweep()
    assert alerts() == []
    with later(hours=18):
        assert alerts() == [("po_due", "PO")]
    with later(hours=24):
        assert alerts() == [("po_late", "PO")]
        accept_all(staff, "PO")
        assert alerts() == []


def test_a_rush_order_and_a_change_by_amazon_each_alert(amazon, staff):
    order = place(amazon, "PO", extras={"purchaseOrderType": "RushOrder"})
    sweep()
    assert alerts() == [("po_rush", "PO")]
    accept_all(staff, "PO")
    send()
    assert alerts() == []
    order.change(1, amount=12)
    sweep()
    assert ("po_changed", "PO") in alerts()


def test_a_closing_window_alerts_until_its_units_are_received(amazon, staff):
    order = place(amazon, "PO", [line(1, 3, case_size=12)])
    sweep()
    accept_all(staff, "PO")
    send()
    assert alerts() == []
    with later(days=6):
        receive(order, 1)
        assert alerts() == [("po_window", "PO")]
        assert "24 units not shipped" in Alert.objects.open().get().text
        receive(order, 3)
        assert alerts() == []


def test_the_export_gives_the_pos_that_changed_since(amazon, staff):
    def changed_by(step):
        since = timezone.now().isoformat()
        step()
        rows = json.loads(run("export", "po-lines", "--format=json", f"--changed-since={since}"))
        return [row["po_number"] for row in rows]

    order, _ = place(amazon, "ONE", [line(1)]), place(amazon, "TWO", [line(2)])
    assert changed_by(sweep) == ["ONE", "TWO"]
    assert changed_by(lambda: run("sync")) == []
    assert changed_by(lambda: stock(A=50)) == ["ONE"]
    assert changed_by(lambda: stock(A=40)) == []
    assert changed_by(lambda: accept_all(staff, "ONE")) == ["ONE"]
    assert changed_by(send) == ["ONE"]
    assert changed_by(lambda: receive(order, 4)) == ["ONE"]
    assert changed_by(lambda: (order.change(1, amount=9), sweep())) == ["ONE"]
    with pytest.raises(Problem, match="'monday' is not a time"):
        run("export", "po-lines", "--changed-since=monday")
    with pytest.raises(Problem, match=r"works for .*po-lines"):
        run("export", "audit", "--changed-since=2027-01-01")


def test_a_pick_list_has_what_one_ship_to_still_gets(amazon, staff):
    order = place(amazon, "ONE", [line(1, 3, case_size=12)])
    place(amazon, "TWO", [line(2)])
    place(amazon, "FAR", [line(1)], ship_to="ONT8")
    place(amazon, "UNANSWERED", [line(1)])
    sweep()
    terms("SKU,ASIN,Pack\nMUG,B0TEST0001,1\nMUG,B0TEST0002,2\n")
    accept_all(staff, "ONE")
    accept_all(staff, "FAR")
    send()
    accept_all(staff, "TWO")
    receive(order, 1)
    page = text_of(staff.get("/purchase-orders/pick-list/?ship_to=ABE8"))
    for words in ("2 POs", "MUG 44 ONE", "2 cases of 12 24", "TWO Not confirmed", "10 units 20"):
        assert words in page
    assert ("FAR" in page, "UNANSWERED" in page) == (False, False)


def tables(client, query=""):
    page = client.get(f"/performance/{query}")
    assert page.text.count("<svg viewBox") >= len(page.context["charts"])
    return {chart.title: chart.rows for chart, _ in page.context["charts"]}


def test_the_charts_give_a_weeks_figures(amazon, staff):
    assert "Nothing to chart" in text_of(staff.get("/performance/"))
    hours = 14 * 24
    lines = [line(1, 5, case_size=12), line(2, 20, weight_unit="POUNDS")]
    prompt = place(amazon, "PROMPT", lines, hours_ago=hours)
    prompt.answer_elsewhere(prompt.ordered_at + timedelta(hours=3), {1: 2, 2: 1})
    prompt.lines[0].received = 2
    slow = place(amazon, "SLOW", [line(1, 20)], hours_ago=hours)
    slow.answer_elsewhere(slow.ordered_at + timedelta(hours=25))
    place(amazon, "NEVER", hours_ago=hours)
    place(amazon, "NEVER2", hours_ago=hours)
    place(amazon, "IN-TIME")
    run("sync")
    import_file("SKU,ASIN,Qty\nMUG,B0TEST0001,1\n")
    found = tables(staff, "?weeks=4")
    assert found.pop("Value lost by product, in USD") == [("MUG", "108.00")]
    assert {title: rows[1][1:] for title, rows in found.items()} == {
        "Acceptance rate": ("75%", "100"),
        "On-time acknowledgements": ("25%", "4"),
        "Confirmed against received": ("75", "24"),
        "Value lost by week, in USD": ("108",),
    }
    assert found["On-time acknowledgements"][3][1] == "—"
    assert "a case of 12 at 4.50 counts as 54.00" in text_of(staff.get("/performance/"))
    assert "Select a valid choice" in text_of(staff.get("/performance/?weeks=9999"))


@time_machine.travel(START + timedelta(days=1))
def test_a_sellers_chart_gives_the_time_to_stop_a_cancel(seller, staff):
    for order, minute, status in (
        ("a", 10, "Canceled"),
        ("b", 30, "Canceled"),
        ("c", 5, "Shipped"),
    ):
        deliver(cancel_request(order), order_change(order, status=status, minute=minute))
    rows = tables(staff, "?account=shop&weeks=52")["Time from request to cancellation"]
    assert [row[1:] for row in rows if row[1] != "—"] == [("20 min", "30 min", "2", "1")]
    assert tables(staff, "?account=factory") == {}
