"""High-volume types get a second queue, in the guided set-up or by a later move."""

import json

import pytest

from notifications import demo
from notifications.models import Notification, Queue, Subscription
from notifications.routing import policies
from sellerhub.dashboard import checkup
from tests.support import accounts
from tests.support.commands import run
from tests.support.messages import START, body
from tests.support.pages import text_of
from tests.support.routing import at_amazon, cancel_arrives, current, subscribe

OFFERS, SECOND = "ANY_OFFER_CHANGED", "orders-high-volume"
BUTTON = "Move to a second queue"


@pytest.fixture
def home(seller):
    return f"/connections/accounts/{seller.pk}/"


def routes(amazon):
    """The queue of each subscription at Amazon."""
    there = at_amazon(amazon)
    return {
        one.kind: there.destinations[one.destination_id]["resource"]["sqs"]["arn"].split(":")[-1]
        for one in there.all.values()
    }


def everything(amazon):
    queues = {name: dict(queue.attributes) for name, queue in amazon.sqs.queues.items()}
    return queues, set(at_amazon(amazon).all), set(at_amazon(amazon).destinations)


def tick(staff, home, *types):
    url = f"{home}setup/queue/{Queue.objects.earliest('pk').pk}/"
    return text_of(staff.post(url, {"types": ["ORDER_CHANGE", *types]}, follow=True))


def warnings():
    return [one.level for one in checkup.run() if BUTTON in one.fix]


def test_the_set_up_makes_a_second_queue_when_needed_within_its_iam_policy(amazon, staff, home):
    typed = {"name": "orders", "key_id": "AKIA1", "secret_key": "hunter2"}
    staff.post(f"{home}setup/queue/", typed)
    tick(staff, home)
    assert SECOND not in amazon.sqs.queues
    tick(staff, home, OFFERS)
    assert routes(amazon) == {"ORDER_CHANGE": "orders", OFFERS: SECOND}
    assert list(Queue.objects.values_list("access_key_id", "active")) == [("AKIA1", True)] * 2
    made = {f"arn:aws:sqs:us-east-1:*:{name}" for name in amazon.sqs.queues}
    policy = json.loads(staff.get(f"{home}setup/queue/").context["policy"])
    assert [set(one["Resource"]) for one in policy["Statement"][:2]] == [made, made]
    before = everything(amazon)
    assert "Subscribed to: Order change, Offers changed" in tick(staff, home, OFFERS)
    assert (everything(amazon), warnings()) == (before, [])


def test_the_longest_name_leaves_four_valid_names():
    resources = json.loads(policies.iam_policy("us-east-1", "q" * 80))["Statement"][0]["Resource"]
    assert len({arn for arn in resources if len(arn.split(":")[-1]) <= 80}) == 4


def test_the_check_up_offers_a_move_that_keeps_filters_and_queued_messages(amazon, staff, home):
    subscribe()
    subscribe(OFFERS, "--marketplaces=US", "--aggregate=5")
    run("sync", "heartbeat", "queue", "subscriptions")
    orders, old = current(), current(OFFERS)
    assert "Subscribed to: Order change, Offers changed" in tick(staff, home, OFFERS)
    assert routes(amazon) == {"ORDER_CHANGE": "orders", OFFERS: "orders"}
    assert (warnings(), BUTTON in run("doctor")) == (["warning"], True)
    assert BUTTON in staff.get(home).text
    amazon.sqs.send(amazon.sqs.queues["orders"], body(OFFERS, {}, subscription=old.subscription_id))
    assert BUTTON not in staff.post(f"{home}high-volume/", follow=True).text
    assert routes(amazon) == {"ORDER_CHANGE": "orders", OFFERS: SECOND}
    assert (current(), current(OFFERS).directive) == (orders, old.directive)
    assert orders.subscription_id in at_amazon(amazon).all
    in_us = {"OfferChangeTrigger": {"MarketplaceId": "ATVPDKIKX0DER"}}
    payload = {"AnyOfferChangedNotification": in_us}
    amazon.notifications.publish(accounts.SELLER_ID, OFFERS, payload, START)
    assert amazon.sqs.queues[SECOND].depth == 1
    assert cancel_arrives(amazon)
    assert Notification.objects.filter(type=OFFERS, account=old.account).count() == 2
    before = everything(amazon)
    staff.post(f"{home}high-volume/")
    assert (everything(amazon), warnings()) == (before, [])


def test_without_a_second_queue_the_first_serves_and_nothing_is_moved(amazon, staff, home):
    subscribe()
    amazon.faults.on("forbidden", operation="CreateQueue", times=None)
    assert "no queue of their own" in tick(staff, home, OFFERS)
    before = everything(amazon)
    assert "note for IT" in text_of(staff.post(f"{home}high-volume/", follow=True))
    assert everything(amazon) == before
    assert routes(amazon) == {"ORDER_CHANGE": "orders", OFFERS: "orders"}


def test_an_interrupted_move_is_finished_by_the_job(amazon, staff, home):
    subscribe("ORDER_CHANGE", OFFERS)
    amazon.faults.on("unavailable", operation="createSubscription", times=None)
    assert "goes on trying" in text_of(staff.post(f"{home}high-volume/", follow=True))
    amazon.faults.off()
    run("sync", "subscriptions")
    assert routes(amazon) == {"ORDER_CHANGE": "orders", OFFERS: SECOND}
    assert current(OFFERS).state == Subscription.State.ACTIVE


def proposed(staff, home, kind):
    """The value and label of the queue that the form for a new subscription starts at."""
    field = staff.get(f"{home}subscribe/?type={kind}").context["form"]["queue"]
    [chosen] = [one.data for one in field if one.data["selected"]]
    return str(chosen["value"]), chosen["label"]


def add(staff, home, kind, queue):
    return text_of(staff.post(f"{home}subscribe/?type={kind}", {"queue": queue}, follow=True))


def test_adding_a_high_volume_type_proposes_the_second_queue_and_makes_it(amazon, staff, home):
    subscribe()
    assert proposed(staff, home, OFFERS) == ("", f"{SECOND} (new)")
    assert SECOND not in amazon.sqs.queues
    add(staff, home, OFFERS, "")
    assert routes(amazon) == {"ORDER_CHANGE": "orders", OFFERS: SECOND}
    before = everything(amazon)
    assert "Amazon has the subscription" in add(staff, home, OFFERS, "")
    assert (everything(amazon), warnings()) == (before, [])
    assert proposed(staff, home, "B2B_ANY_OFFER_CHANGED")[1] == SECOND
    assert proposed(staff, home, "PRICING_HEALTH")[1] == "orders"


def test_if_aws_refuses_the_proposed_queue_the_first_can_be_chosen(amazon, staff, home):
    subscribe()
    amazon.faults.on("forbidden", operation="CreateQueue", times=None)
    assert "note for IT" in add(staff, home, OFFERS, "")
    assert routes(amazon) == {"ORDER_CHANGE": "orders"}
    add(staff, home, OFFERS, Queue.objects.get().pk)
    assert routes(amazon) == {"ORDER_CHANGE": "orders", OFFERS: "orders"}


def test_the_demo_keeps_its_offers_apart(amazon, staff, seller):
    url = amazon.sqs.create("orders").url
    sellers = [{"name": seller.name, "kind": "seller"}]
    demo.subscribe({"accounts": sellers, "types": ["ORDER_CHANGE", OFFERS], "queue_url": url})
    assert routes(amazon) == {"ORDER_CHANGE": "orders", OFFERS: SECOND}
    assert warnings() == []
