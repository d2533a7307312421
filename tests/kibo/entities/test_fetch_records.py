"""Reading the records behind Kibo's events, through rate limits and failures."""

import itertools
from datetime import timedelta

import pytest
from django.apps import apps
from django.core import serializers
from django.utils import timezone

from kibo.api import client
from kibo.models import Entity, Tenant
from sellerhub.errors import Problem
from sellerhub.jobs import runner
from sellerhub.jobs.models import JobState
from sellerhub.runtime.demo import free_port
from simulator.kibo.commerce import CUSTOMER
from simulator.kibo.events import signed_headers
from tests.support.commands import export, run
from tests.support.kibo import SECRET, alerts, catch_up, event, post, receive, stored
from tests.support.pages import text_of
from tests.support.waiting import later


def fetch():
    run("sync", "kibo-fetch", "kibo-alerts")


def page_of(staff, kind):
    return text_of(staff.get(stored(kind).get_absolute_url()))


def test_each_kind_is_read_and_shown_without_personal_data(kibo, shop, staff):
    order = shop.place(external_id="EXT-1", total=1249.5)
    shop.set_step(shop.route(order), "ACCEPTED_SHIPMENT")
    shop.open_return(order)
    shop.save_product("MUG/450 é?#", "Titanium mug", 0.125, upc="012345678905")
    catch_up(kibo)
    shown = {
        "order": "Total 1,249.50 USD Payment Paid Fulfilment Not fulfilled Channel AMAZON",
        "shipment": "Order 1043 Location 338101 Workflow step Accepted shipment",
        "return": "Order 1043 Type Refund Refund 1,249.50 USD",
        "product": "Price 0.125 USD UPC 012345678905",
    }
    assert [kind for kind, words in shown.items() if words not in page_of(staff, kind)] == []
    reads = ["orders", "products", "returns", "shipments"]
    assert sorted(kibo.calls) == [(operation, 200) for operation in reads]
    rows = [
        row for model in apps.get_app_config("kibo").get_models() for row in model.objects.all()
    ]
    kept = serializers.serialize("json", rows)
    personal = (CUSTOMER["email"], CUSTOMER["firstName"], CUSTOMER["address"]["address1"])
    assert [value for value in personal if value in kept] == []


def test_the_unsigned_headers_never_choose_the_host(kibo, shop):
    body = event("order.opened", shop.place()["id"])
    elsewhere = {"x-vol-tenant-domain": f"127.0.0.1:{free_port()}", "x-vol-tenant": "9"}
    post(body, signed_headers(SECRET, body, timezone.now()) | elsewhere)
    run("sync", "inbox", "kibo-fetch")
    assert stored("order").number == "1043"


def test_an_id_cannot_lead_to_another_path(kibo, shop):
    shop.route(shop.place())
    receive(*(event("order.updated", key) for key in ("..", "../shipments/12", "x?y=1")))
    fetch()
    assert list(kibo.calls) == [("orders", 404)] * 2


def test_after_429_no_job_calls_until_retry_after_has_passed(kibo, shop, amazon, staff):
    shop.route(shop.place())
    kibo.retry_after = 20
    amazon.faults.on("kibo_throttle")
    catch_up(kibo)
    run("sync")
    assert [status for _, status in kibo.calls] == [429]
    wait = JobState.objects.get(job="kibo-pull").due_at - timezone.now()
    assert wait <= timedelta(seconds=20)
    assert "rate limit is used up" in page_of(staff, "order")
    with later(seconds=21):
        fetch()
    assert [status for _, status in kibo.calls] == [429, 200, 200]
    assert Tenant.objects.get().throttled_since is None


def test_a_short_retry_after_is_waited_out(kibo, shop, amazon):
    shop.place()
    kibo.retry_after = 1
    amazon.faults.on("kibo_throttle")
    catch_up(kibo)
    assert list(kibo.calls) == [("orders", 429), ("orders", 200)]


@pytest.mark.parametrize(
    ("header", "seconds"),
    [("", 60), ("soon", 60), ("-5", 0), ("1e9", 86400), ("Wed, 15 Jan 2025 12:00:00 GMT", 0)],
)
def test_an_odd_retry_after_gives_a_sensible_pause(header, seconds):
    assert client.pause_for(header) == seconds


def test_a_rate_limit_that_never_lifts_becomes_a_failure(kibo, shop, amazon):
    shop.place()
    amazon.faults.on("kibo_throttle", times=None)
    catch_up(kibo)
    with later(minutes=16), pytest.raises(Problem, match="used up for 16 min"):
        fetch()


def test_a_revoked_token_is_renewed_and_refused_credentials_raise_an_alert(kibo, shop, amazon):
    shop.place()
    amazon.faults.on("kibo_token_expires")
    catch_up(kibo)
    assert list(kibo.calls) == [("orders", 401), ("token", 200), ("orders", 200)]
    kibo.secret = "rotated"
    with later(hours=1), pytest.raises(Problem, match="Kibo refused"):
        run("sync", "kibo-pull", "job-alerts")
    assert "Kibo refused the application key" in alerts("job_failing")[0]


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("kibo_forbidden", "does not let the application read orders"),
        ("kibo_server_error", "a fault of its own"),
        ("kibo_html_page", "could not be read"),
    ],
)
def test_a_read_that_fails_holds_up_no_other_and_is_tried_until_it_works(
    fault, words, kibo, shop, amazon, staff
):
    shop.route(shop.place())
    amazon.faults.on(fault, operation="orders", times=4)
    for _ in range(4):
        assert alerts() == []
        with pytest.raises(Problem, match=words):
            catch_up(kibo)
    assert (stored("shipment").title, words in alerts()[0]) == ("Shipment 12 of order 1043", True)
    assert words in page_of(staff, "order")
    fetch()
    assert (stored("order").status, alerts()) == ("Accepted", [])


def test_the_worker_waits_before_it_tries_a_failed_read_again(kibo, shop, amazon):
    def turn():
        JobState.objects.update(due_at=timezone.now())
        runner.run(JobState.objects.get(job="kibo-fetch"), seconds=20)

    amazon.faults.on("kibo_server_error")
    receive(event("order.opened", shop.place()["id"]))
    turn()
    turn()
    assert list(kibo.calls) == [("orders", 500)]
    with later(seconds=31):
        turn()
    assert stored("order").number == "1043"


def test_a_kibo_that_is_down_is_not_asked_for_every_record(kibo, amazon):
    receive(*(event("product.updated", str(code)) for code in range(9)))
    amazon.faults.on("kibo_server_error", times=None)
    with pytest.raises(Problem, match="a fault of its own"):
        fetch()
    assert len(kibo.calls) == 5


def test_an_unreachable_host_is_named_and_nothing_is_forgotten(kibo, shop):
    shop.place()
    Tenant.objects.update(api_url=f"http://127.0.0.1:{free_port()}")
    with pytest.raises(Problem, match=r"Kibo could not be reached at http://127\.0\.0\.1"):
        catch_up(kibo)
    Tenant.objects.update(api_url=kibo.url)
    fetch()
    assert stored("order").number == "1043"


def test_a_record_that_kibo_does_not_have_is_given_up_without_a_failure(kibo, shop, staff):
    shop.save_product("MUG", "Mug", 5)
    shop.delete_product("MUG")
    kibo.events.publish("order.opened", "unknown")
    for _ in range(5):
        catch_up(kibo)
    assert sorted(kibo.calls) == [("orders", 404)] * 3 + [("products", 404)]
    assert "Kibo does not have it" in page_of(staff, "order")
    assert "Product MUG Deleted" in page_of(staff, "product")


def test_an_event_that_arrives_during_a_read_gets_a_read_of_its_own(kibo, shop, monkeypatch):
    order, reads, record = shop.place(), itertools.count(), client.Client.record

    def overtaken(*arguments):
        reply = record(*arguments)
        if next(reads) == 0:
            order["paymentStatus"] = "Refunded"
            receive(event("order.updated", order["id"]))
        return reply

    monkeypatch.setattr(client.Client, "record", overtaken)
    catch_up(kibo)
    assert stored("order").state.payment_status == "Refunded"


def test_a_late_event_never_overrides_a_newer_read_and_a_missing_field_erases_nothing(
    kibo, shop, staff
):
    shipment = shop.route(shop.place())
    catch_up(kibo)
    shipment.update(shipmentStatus="FULFILLED", fulfillmentLocationCode=None)
    staff.post(f"{stored('shipment').get_absolute_url()}read/")
    fetch()
    receive(event("shipment.statuschanged", minute=-(10**6), newStatus="BACKORDER"))
    (row,) = (row for row in export("kibo") if row["kind"] == "shipment")
    assert (row["status"], row["location"], row["order"]) == ("FULFILLED", "338101", "1043")


def test_a_tenant_that_only_receives_says_why_it_cannot_read(receiver, staff):
    receive(event("order.opened"))
    page = staff.post(f"{Entity.objects.get().get_absolute_url()}read/", follow=True)
    assert "has no API address, so Kibo is not asked" in text_of(page)
