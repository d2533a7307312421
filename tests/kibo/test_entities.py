"""An entity's state, page, search and export."""

import itertools
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kibo import fold
from kibo.models import Entity, Event, Receipt, Tenant
from kibo.payloads.facts import Facts
from kibo.payloads.topics import Change
from notifications.inbox import apply
from notifications.models import Notification
from sellerhub.ui import searching
from tests.support.commands import export, run
from tests.support.kibo import catch_up, event, post, receive, stored
from tests.support.messages import START
from tests.support.pages import queries, text_of
from tests.support.waiting import at_once


def status(old, new, **options):
    return event("shipment.statuschanged", oldStatus=old, newStatus=new, **options)


STORY = [
    status(None, "BACKORDER", orderId="o1", locationCode="A"),
    status("BACKORDER", "READY", minute=1, locationCode="B"),
    status("READY", "FULFILLED", minute=2),
]


@pytest.mark.parametrize("bodies", list(itertools.permutations(STORY)))
def test_state_and_timeline_do_not_depend_on_the_order_of_arrival(bodies, receiver, staff):
    for body in bodies:
        receive(body)
    page = text_of(staff.get(stored("shipment").get_absolute_url()))
    assert "Shipment 12 of order o1 Fulfilled" in page
    assert "Location B" in page
    told = re.findall(r"Kibo Shipment 12: (.*?)\. See the message", page)
    assert told == ["READY to FULFILLED", "BACKORDER to READY at B", "now BACKORDER at A"]


_WORDS = st.sampled_from(["", "READY", "FULFILLED", "BACKORDER"])
_SEEN = st.builds(
    fold.TimedChange,
    st.sampled_from([START, START.replace(minute=1)]),
    st.builds(
        Change,
        topic=st.just("shipment.statuschanged"),
        old_status=_WORDS,
        new_status=_WORDS,
        location=st.sampled_from(["", "A", "B"]),
    ),
)


@given(st.lists(_SEEN, max_size=6), st.randoms())
def test_the_fold_does_not_depend_on_order_and_duplicates(events, random):
    mixed = random.sample(events * 2, len(events) * 2)
    assert fold.fold(mixed, Facts(), None) == fold.fold(events, Facts(), None)


def test_within_one_instant_a_change_follows_the_one_that_it_starts_from(receiver):
    receive(
        status("READY", "BACKORDER"),
        status(None, "READY"),
        event("return.authorized"),
        event("return.opened"),
    )
    assert (stored("shipment").status, stored("return").status) == ("BACKORDER", "Authorized")


def test_a_change_that_fires_once_for_each_site_is_one_line(receiver, staff):
    receive(*(event("product.updated", minute=minute) for minute in (0, 0.01, 5)))
    assert text_of(staff.get(stored("product").get_absolute_url())).count("was updated") == 2


def test_an_orders_page_gathers_its_shipments_and_returns(kibo, shop, amazon, staff):
    order, _other = shop.place(), shop.route(shop.place(), "ELSEWHERE")
    shop.route(order, "RENO")
    shop.set_status(shop.route(order), "BACKORDER")
    shop.open_return(order)
    amazon.faults.on("kibo_deliver_backwards")
    catch_up(kibo)
    page = text_of(staff.get("/search/", {"q": "1043"}, follow=True))
    rows = ("Shipment 13 Ready RENO", "Shipment 14 Backorder 338101", "Return 7 Created Refund")
    history = ("Return 7 was opened", "Shipment 14: READY to BACKORDER", "Order 1043 was opened")
    assert sorted(rows + history, key=page.index) == [*rows, *history]
    assert "ELSEWHERE" not in page


def test_a_whole_number_or_a_product_is_found_however_old(kibo, shop, monkeypatch):
    shop.save_product("MUG 450", "Titanium mug", 29)
    shop.route(shop.place(external_id="WEB-77"))
    catch_up(kibo)
    Entity.objects.create(account=stored("order").account, kind="order", key="newest")
    monkeypatch.setattr(searching, "LATEST", 1)
    found = {
        text: sorted(Entity.objects.search(text).values_list("kind", flat=True))
        for text in ("1043", "WEB-77", "titanium", "104")
    }
    both = ["order", "shipment"]
    assert found == {"1043": both, "WEB-77": both, "titanium": ["product"], "104": []}


def test_the_search_box_finds_each_kind(kibo, shop, staff):
    order = shop.place(external_id="WEB-77")
    shop.route(order)
    shop.open_return(order)
    shop.save_product("MUG 450", "Titanium mug", 29, upc="098765098765")
    catch_up(kibo)
    exact = {
        " #1043 ": "order",
        "Order 1043": "order",
        order["id"].upper(): "order",
        "12": "shipment",
        "return 7": "return",
        "mug 450": "product",
    }
    found = {text: staff.get("/search/", {"q": text}).url for text in exact}
    assert found == {text: stored(kind).get_absolute_url() for text, kind in exact.items()}
    partial = {"titanium": "product", "0987650": "product", "web-77": "order", "104": "return"}
    for text, kind in partial.items():
        assert f'"{stored(kind).get_absolute_url()}"' in staff.get("/search/", {"q": text}).text
    assert "Nothing matches" in text_of(staff.get("/search/", {"q": "\x00%"}))


def test_the_list_filters_and_exports(kibo, shop, staff):
    assert "Nothing from Kibo yet" in text_of(staff.get("/kibo/"))
    shop.set_status(shop.route(shop.place()), "CANCELED")
    shop.route(shop.place())
    catch_up(kibo)
    page = text_of(staff.get("/kibo/", {"kind": "shipment", "status": "ready", "sort": "status"}))
    assert re.findall(r"(?:Shipment \d+ of o|O)rder \d+", page) == ["Shipment 13 of order 1044"]
    assert "59.90,USD" in staff.get("/kibo/", {"q": "1043", "export": "csv"}).getvalue().decode()


def test_neither_applying_nor_a_page_makes_a_query_for_each_row(receiver, staff):
    def cost(numbers):
        for number in numbers:
            post(event("shipment.statuschanged", number, orderId="o1", newStatus="READY"))
            post(event("return.opened", number, orderId=f"o{number}"))
        applied = queries(apply.apply_pending)
        urls = ("/kibo/", "/search/?q=o", Entity.objects.get(key="o1").get_absolute_url())
        return applied, [queries(lambda url=url: staff.get(url)) for url in urls]

    cost([1])
    assert cost(range(2, 4)) == cost(range(4, 20))


@pytest.mark.django_db(transaction=True)
def test_two_workers_applying_one_shipments_events_see_each_others(receiver):
    for body in STORY:
        post(body)
    ids = Notification.objects.values_list("pk", flat=True)
    assert at_once(*(lambda pk=pk: apply.apply([pk]) for pk in ids)) == [None] * 3
    assert {row["state"] for row in export("notifications")} == {"applied"}
    assert stored("shipment").state == Facts(status="FULFILLED", location="B", order_key="o1")


def test_a_page_outlives_the_bodies_of_its_events(receiver, staff):
    receive(*STORY)
    Notification.objects.update(body=None)
    receive(STORY[0], event("shipment.adjusted", minute=3))
    assert "READY to FULFILLED" in text_of(staff.get(stored("shipment").get_absolute_url()))
    first = Notification.objects.earliest("pk")
    assert (staff.get(first.get_absolute_url()).status_code, Event.objects.count()) == (200, 4)


def test_the_admin_opens_every_model_and_asks_for_a_read(kibo, shop, staff):
    shop.place()
    catch_up(kibo)
    for model in (Tenant, Receipt, Entity, Event):
        url = f"/admin/kibo/{model._meta.model_name}/"
        pages = staff.get(url, {"q": "1"}), staff.get(f"{url}{model.objects.get().pk}/change/")
        assert [page.status_code for page in pages] == [200, 200]
    chosen = {"action": "read_again", "_selected_action": [stored("order").pk]}
    staff.post("/admin/kibo/entity/", chosen)
    run("sync", "kibo-fetch")
    assert list(kibo.calls) == [("orders", 200)] * 2
