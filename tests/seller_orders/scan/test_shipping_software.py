"""The verdict API and the hold webhooks, from the shipping software's side."""

import base64
import hmac
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from django.test import Client

from seller_orders.models import Scan
from sellerhub.api.models import Token
from sellerhub.runtime.demo import free_port
from sellerhub.webhooks.models import Webhook
from tests.support.commands import run
from tests.support.pages import text_of
from tests.support.seller_orders import (
    alerts,
    catch_up,
    close,
    hear,
    hold,
    order_id,
    place,
    requested,
)

pytestmark = pytest.mark.usefixtures("queue")
PAGE, ROUTE = "/shipping-software/", "/api/v1/verdicts"


@pytest.fixture
def program(staff):
    secret = staff.post(PAGE, {"token-name": "Bench 2"}).context["secret"]
    assert secret not in staff.get(PAGE).text + str(list(Token.objects.values()))
    return Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {secret}"})


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.received.append((self.headers, body))
        self.send_response(self.server.status)
        self.end_headers()

    def log_message(self, *_):
        pass


def add_webhook(staff, url):
    return staff.post(PAGE, {"webhook-name": "Shipper", "webhook-url": url})


@pytest.fixture
def shipper(staff):
    with HTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.received, server.status = [], 200
        server.secret = add_webhook(staff, f"http://127.0.0.1:{server.server_port}/").context[
            "secret"
        ]
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def delivered(shipper):
    shipper.received.clear()
    run("sync", "shipping-webhooks")
    bodies = [json.loads(body) for _, body in shipper.received]
    return [(body["type"], body["data"]["reason"]) for body in bodies]


def test_the_api_gives_scans_verdict_for_one_order_or_many(amazon, program):
    place(amazon, 1)
    requested(amazon, 2)
    catch_up()
    one = program.get(f"{ROUTE}/{order_id(1)}").json()
    assert (one["verdict"], one["may_ship"], one["account"]) == ("ok", True, "shop")
    asked = [order_id(2), "a/b", order_id(1), order_id(2)]
    many = program.post(ROUTE, {"codes": asked}, content_type="application/json").json()["results"]
    assert [(row["code"], row["verdict"], row["may_ship"]) for row in many] == [
        (order_id(2), "stop", False),
        ("a/b", "not_sure", False),
        (order_id(1), "ok", True),
        (order_id(2), "stop", False),
    ]
    assert list(Scan.objects.values_list("actor", flat=True)) == ["Bench 2"] * 3


def test_the_api_needs_a_token_that_is_not_revoked(program, staff):
    address = f"{ROUTE}/{order_id(1)}"
    assert [program.get(address).status_code, staff.get(address).status_code] == [200, 401]
    assert program.get("/orders/").status_code == 302
    staff.post(f"{PAGE}tokens/{Token.objects.get().pk}/revoke/")
    assert program.get(address).status_code == 401


@pytest.mark.parametrize(
    "body",
    [
        "",
        "{",
        "[]",
        '{"codes": "x"}',
        '{"codes": [1]}',
        '{"codes": [" "]}',
        {"codes": ["x"] * 1001},
    ],
    ids=range(7),
)
def test_a_bad_body_is_a_400_that_says_why(body, program):
    reply = program.post(ROUTE, body, content_type="application/json")
    assert (reply.status_code, list(reply.json())) == (400, ["error"])


def test_a_hold_is_signed_and_sent_once(amazon, shipper):
    (order,) = requested(amazon, 1)
    assert delivered(shipper) == [("order.hold", "requested")]
    ((headers, body),) = shipper.received
    key = base64.b64decode(shipper.secret.removeprefix("whsec_"))
    signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
    assert (
        headers["webhook-signature"]
        == "v1," + base64.b64encode(hmac.digest(key, signed, "sha256")).decode()
    )
    assert shipper.secret not in str(list(Webhook.objects.values()))
    amazon.seller.set_status(order, "Unshipped")
    hear()
    assert delivered(shipper) == []


def test_only_an_order_that_may_ship_is_released(amazon, shipper, staff):
    cancelled, withdrawn = requested(amazon, 1, 2)
    partly = place(amazon, 3, skus=("TENT", "LAMP"))
    amazon.seller.ask_to_cancel(partly, items=partly.items[1:])
    place(amazon, 4)
    hear()
    hold(staff, 4)
    assert delivered(shipper)[2:] == [("order.hold", "requested"), ("order.hold", "held")]
    amazon.seller.set_status(cancelled, "Canceled")
    amazon.seller.ask_to_cancel(withdrawn, None)
    hear()
    close(staff, "released", 4)
    close(staff, "ship_rest", 3)
    assert delivered(shipper) == [
        ("order.closed", "cancelled"),
        ("order.release", "withdrawn"),
        ("order.release", "released"),
        ("order.release", "ship_rest"),
    ]
    assert json.loads(shipper.received[-1][1])["data"]["leave_out"][0]["sku"] == "LAMP"


def test_a_message_is_retried_under_one_id_and_alerts_until_it_is_accepted(amazon, shipper):
    shipper.status = 503
    requested(amazon, 1)
    ids = set()
    for _ in range(3):
        delivered(shipper)
        ids.add(shipper.received[0][0]["webhook-id"])
    assert (len(ids), "HTTP 503" in alerts("webhook_failing")[0]) == (1, True)
    shipper.status = 204
    assert (len(delivered(shipper)), delivered(shipper), alerts("webhook_failing")) == (1, [], [])


def test_a_release_that_is_still_waiting_never_follows_a_later_hold(amazon, shipper):
    (order,) = requested(amazon, 1)
    shipper.status = 500
    amazon.seller.ask_to_cancel(order, None)
    hear()
    delivered(shipper)
    amazon.seller.ask_to_cancel(order)
    hear()
    shipper.status = 200
    assert delivered(shipper) == [("order.hold", "requested")]


def test_an_unreachable_webhook_does_not_delay_another(amazon, shipper, staff):
    add_webhook(staff, f"http://127.0.0.1:{free_port()}/")
    requested(amazon, 1, 2)
    assert len(delivered(shipper)) == 2
    assert "It gave no answer" in text_of(staff.get(PAGE))


def test_a_new_webhook_gets_the_open_cases_and_can_be_tested(amazon, shipper, staff):
    requested(amazon, 1)
    first = Webhook.objects.get()
    assert "accepted the test" in text_of(
        staff.post(f"{PAGE}webhooks/{first.pk}/test/", follow=True)
    )
    staff.post(f"{PAGE}webhooks/{first.pk}/remove/")
    add_webhook(staff, first.url)
    assert delivered(shipper) == [("order.hold", "requested")]


@pytest.mark.parametrize(
    "url", ["shipper", "http://", "http://127.0.0.1:x/", "http://127.0.0.1/a b"]
)
def test_an_address_that_cannot_work_is_refused(url, staff):
    assert "Write it like" in text_of(add_webhook(staff, url))
    assert not Webhook.objects.exists()
