"""The set-up against Amazon's models, and against moto."""

import json

import pytest

from notifications.checks import queues as queue_checks
from notifications.models import Queue
from notifications.queues import sqs as our_sqs
from notifications.routing import eventbridge, policies, queues
from sellerhub.accounts import probing
from sellerhub.accounts.clients import client_for
from sellerhub.errors import Problem
from sellerhub.spapi import notifications as api
from simulator.wire import Reply
from tests.support import amazon_models
from tests.support.commands import export, run
from tests.support.messages import body, cancel_request
from tests.support.routing import current, subscribe


def test_every_call_follows_the_models(seller, amazon, staff):
    probing.find_marketplaces(seller)
    subscribe("ORDER_CHANGE", "LISTINGS_ITEM_ISSUES_CHANGE")
    subscribe("ANY_OFFER_CHANGED", "--marketplaces=US", "--aggregate=5")
    subscribe("SHIPMENT_TRACKING_MILESTONE_CHANGED", "--tracking-id=T1")
    subscribe("PRICING_HEALTH", "--filter=true")
    home, listing = f"/connections/accounts/{seller.pk}/", current("LISTINGS_ITEM_ISSUES_CHANGE")
    staff.post(f"{home}compare/")
    api.find_subscription(client_for(seller), "ORDER_CHANGE")
    staff.post(f"/connections/subscriptions/{listing.pk}/delete/")
    staff.post(f"{home}destinations/{listing.destination_id}/delete/")
    assert amazon_models.check_exchanges(amazon, "notifications", "sellers") == {
        *("getMarketplaceParticipations", "getDestinations", "createDestination"),
        *("deleteDestination", "createSubscription", "getSubscriptions"),
        *("getSubscription", "getSubscriptionById", "deleteSubscriptionById"),
    }


def test_the_sandboxs_replies_are_read(seller, amazon, monkeypatch):
    known, client = amazon_models.operations("notifications"), client_for(seller)
    client.check_credentials()
    api.list_destinations(client)  # so that both tokens are in hand

    def canned(operation):
        reply = next(body for status, body in known[operation].sandbox_replies() if status == 200)
        monkeypatch.setattr(amazon, "handle", lambda _request: Reply(200, reply))
        return reply["payload"]

    payload = canned("getDestinations")
    assert [one.id for one in api.list_destinations(client)] == [
        one["destinationId"] for one in payload
    ]
    payload = canned("getSubscription")
    found = api.find_subscription(client, "ANY_OFFER_CHANGED")
    assert (found.id, found.destination_id) == (payload["subscriptionId"], payload["destinationId"])


def test_a_queue_is_created_checked_and_read_in_moto(moto, seller):
    for _ in range(2):
        subscribe()
    queue, sqs = Queue.objects.get(), moto("sqs")
    attributes = our_sqs.attributes(queue)
    assert attributes["MessageRetentionPeriod"] == "1209600"
    assert json.loads(attributes["Policy"])["Statement"] == [policies.for_amazon(queue.arn)]
    assert [one.level for one in queue_checks.findings(queue)] == ["ok"]
    dead = sqs.get_queue_url(QueueName="orders-dead-letters")["QueueUrl"]
    sqs.send_message(QueueUrl=dead, MessageBody=cancel_request())
    assert [one.level for one in queue_checks.findings(queue)] == ["ok", "problem"]
    run("poll_queue", "--dead-letters")
    assert export("cancel-requests")[0]["open"]


def test_a_queue_is_adopted_and_a_fifo_queue_refused_in_moto(moto, seller):
    sqs = moto("sqs")
    theirs = {"Effect": "Allow", "Principal": {"Service": "sns.amazonaws.com"}, "Action": "sqs:*"}
    sqs.create_queue(QueueName="orders", Attributes={"Policy": json.dumps({"Statement": [theirs]})})
    fifo = sqs.create_queue(QueueName="orders.fifo", Attributes={"FifoQueue": "true"})["QueueUrl"]
    subscribe()
    assert json.loads(our_sqs.attributes(Queue.objects.get())["Policy"])["Statement"][0] == theirs
    with pytest.raises(Problem, match="FIFO"):
        subscribe(queue=fifo)


def test_an_event_source_that_aws_lacks_is_named_and_nothing_is_subscribed(moto, seller, amazon):
    with pytest.raises(Problem, match=r"does not show Amazon's event source aws\.partner/"):
        subscribe("LISTINGS_ITEM_STATUS_CHANGE")
    assert not amazon.calls("createSubscription")


def test_the_rule_and_its_target_deliver_in_moto(moto, seller):
    """moto cannot put a rule on a partner's bus, so an ordinary bus stands in for it."""
    events = moto("events")
    events.create_event_bus(Name="stand-in")
    queue = queues.ensure("orders", region="us-east-1")
    for _ in range(2):
        eventbridge.connect("stand-in", queue)
    assert eventbridge.is_connected("stand-in", queue, our_sqs.attributes(queue)["Policy"])
    detail = body("LISTINGS_ITEM_STATUS_CHANGE", {"SellerId": seller.partner_id, "Sku": "MUG"})
    source = f"{policies.EVENT_SOURCE_PREFIX}/123456789012/app"
    entry = {"EventBusName": "stand-in", "Source": source, "DetailType": "any", "Detail": detail}
    events.put_events(Entries=[entry])
    run("poll_queue", "--once")
    assert [(row["subject"], row["state"]) for row in export("notifications")] == [
        ("MUG", "applied")
    ]
