"""Today's figures and panels, and Performance's headline and links."""

import re
from datetime import timedelta
from decimal import Decimal

import pytest
import time_machine
from django.utils import timezone

from sellerhub.alerts import kinds
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.dashboard import today
from sellerhub.subjects import Subject
from sellerhub.ui import words
from tests.support.commands import run
from tests.support.messages import cancel_request, deliver
from tests.support.pages import queries, text_of
from tests.support.purchase_orders import line, place, stored, sweep
from tests.support.shipping import depart
from vendor_orders.models import Line, PurchaseOrder
from vendor_orders.quantities import to_ship

pytestmark = pytest.mark.usefixtures("seller", "vendor")


def figure(client, label):
    return {figure.label: tally for figure, tally in client.get("/").context["tallies"]}[label]


def poll(client, version=""):
    return client.get("/", {"version": version}, headers={"HX-Request": "true"})


def answered(amazon, number, *, days_ago, rejected=None, **options):
    order = place(amazon, number, hours_ago=24 * days_ago, **options)
    order.answer_elsewhere(order.ordered_at + timedelta(hours=3), rejected or {})
    return order


def test_a_long_list_shows_its_count_value_and_most_urgent_few(amazon, staff):
    for number in range(7):
        place(amazon, f"PO{number}", hours_ago=25 - 3 * number)
    place(amazon, "RUSH", [line(1, 2, "10.00")])
    sweep()
    Line.objects.filter(order__number="RUSH").update(currency="EUR")
    PurchaseOrder.objects.filter(number="RUSH").update(order_type="RushOrder")
    text = text_of(staff.get("/"))
    assert "POs to acknowledge 8 20.00 EUR 1,449.00 USD 1 rush, 1 late, 1 due soon" in text
    assert "20.00 EUR and 1,449.00 USD first: 1 h late See all 8" in text
    assert list(dict.fromkeys(re.findall(r"RUSH|PO\d", text))) == [
        "RUSH",
        "PO0",
        "PO1",
        "PO2",
        "PO3",
    ]


def test_the_number_of_queries_does_not_grow_with_the_work(amazon, staff):
    counts = []
    for numbers in (range(6), range(6, 18)):
        for number in numbers:
            place(amazon, f"PO{number}")
            answered(amazon, f"OLD{number}", days_ago=1, window_days=(1, 2))
        sweep()
        deliver(*(cancel_request(f"order-{number}") for number in numbers))
        poll(staff)  # this one may also write the session
        counts.append(queries(lambda: poll(staff)))
    assert counts[0] == counts[1]
    assert figure(staff, "Cancels").urgent == "18 unclaimed"


def test_a_poll_is_answered_in_full_only_after_a_new_alert_or_some_seconds(staff):
    with time_machine.travel(timezone.now(), tick=False) as clock:
        version = poll(staff).context["version"]
        assert poll(staff, version).status_code == 204
        deliver(cancel_request("new-order"))
        page = poll(staff, version)
        assert "new-order" in page.text
        clock.shift(today.REFRESH_SECONDS)
        assert poll(staff, page.context["version"]).status_code == 200


def test_what_is_left_to_ship_agrees_with_the_po(amazon, staff):
    answered(amazon, "PO", days_ago=1, lines=[line(1, 10)], window_days=(1, 2))
    sweep()
    assert figure(staff, "POs to ship").value == {"USD": 45}
    depart({1: 4}, "PO")
    [left] = [one.left for one in to_ship.of_orders([stored("PO")])]
    assert figure(staff, "POs to ship").value == {"USD": left * Decimal("4.50")} == {"USD": 27}
    assert figure(staff, "POs to ship").urgent == "1 closing soon"
    depart({1: 6}, "PO", source="shipment:2")
    assert figure(staff, "POs to ship").count == 0


def test_every_kind_of_urgent_alert_keeps_a_row(monkeypatch):
    for name, total in {"fire": 4, "flood": 3, "storm": 2, "smoke": 1}.items():
        monkeypatch.setitem(kinds.KINDS, name, kinds.Kind(name, name.title(), urgent=True))
        reconcile(name, [Cause(Subject(None, "place", str(n)), name, "/") for n in range(total)])
    rows = [alert.text for alert in today.other_alerts(urgent=True)]
    assert rows == ["Fire: 4 alerts", "Flood: 3 alerts", "storm", "storm", "smoke"]


def test_performance_compares_with_the_weeks_before_and_links_to_the_rows(amazon, staff):
    answered(amazon, "CUT", days_ago=14, lines=[line(1, 100)], rejected={1: 10})
    answered(amazon, "WHOLE", days_ago=7, lines=[line(1, 100)])
    answered(amazon, "EARLIER", days_ago=42, lines=[line(1, 100)], rejected={1: 50})
    run("sync")
    page = staff.get("/performance/?weeks=4")
    assert "Before: —" not in text_of(page)
    assert "Purchase orders Acceptance rate 95% Better Before: 50%" in text_of(page)
    assert "Ordered, USD 900 Up Before: 450 Rejected, USD 45 Better Before: 225" in text_of(page)
    links = {chart.title: chart.links for chart, _ in page.context["charts"]}

    def behind(url):
        return [row.number for row in staff.get(url).context["table"].data]

    assert behind(links["Acceptance rate"].whole) == ["CUT"]
    assert [behind(url) for url in links["Acceptance rate"].each] == [[], ["CUT"], [], []]
    assert behind(links["Value lost by product, in USD"].each[0]) == ["CUT"]
    assert behind(links["On-time acknowledgements"].whole) == []
    assert "Acceptance rate" not in text_of(staff.get("/performance/?account=shop"))


def test_a_sum_is_rounded_to_its_currencys_coin():
    sums = {"USD": Decimal("1234.565"), "JPY": Decimal("1E+3"), "EUR": Decimal()}
    assert words.amounts(sums) == ["1,000 JPY", "1,234.57 USD"]


def test_an_alert_names_its_account_only_if_there_are_several(seller, vendor, staff, monkeypatch):
    monkeypatch.setitem(kinds.KINDS, "look", kinds.Kind("look", "Look"))
    reconcile("look", [Cause(vendor.subject, "Look at this.", "/")])
    assert "Look at this. factory" in text_of(staff.get("/"))
    seller.delete()
    assert "Look at this. just now" in text_of(staff.get("/"))
