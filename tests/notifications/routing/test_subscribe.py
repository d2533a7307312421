"""The `subscribe` command."""

import json

import pytest
from django.utils import timezone

from notifications.models import Destination, Queue
from sellerhub.errors import Problem
from simulator.sqs import AMAZON
from tests.support.accounts import SELLER_ID
from tests.support.commands import export, run
from tests.support.routing import at_amazon, cancel_arrives, current, subscribe, types_at

pytestmark = pytest.mark.usefixtures("seller")
LISTING = "LISTINGS_ITEM_STATUS_CHANGE"


def everything(amazon):
    queues = {name: dict(queue.attributes) for name, queue in amazon.sqs.queues.items()}
    theirs = at_amazon(amazon)
    return (
        queues,
        dict(theirs.destinations),
        dict(theirs.all),
        str(amazon.notifications.events.buses),
    )


def test_one_command_builds_the_whole_route_and_repeating_it_changes_nothing(amazon):
    assert "Subscribed to ORDER_CHANGE (everything)." in run("subscribe", "shop", "--queue=orders")
    assert types_at(amazon) == [
        "ACCOUNT_STATUS_CHANGED",
        "FEED_PROCESSING_FINISHED",
        "ORDER_CHANGE",
        "PRICING_HEALTH",
    ]
    queue, dead = amazon.sqs.queues["orders"], amazon.sqs.queues["orders-dead-letters"]
    assert {one.attributes["MessageRetentionPeriod"] for one in (queue, dead)} == {"1209600"}
    assert json.loads(queue.attributes["RedrivePolicy"])["deadLetterTargetArn"] == dead.arn
    before = everything(amazon)
    assert run("subscribe", "shop", "--queue=orders").count("Already subscribed") == 4
    assert everything(amazon) == before
    assert cancel_arrives(amazon)


@pytest.mark.parametrize(
    "operation", ["CreateQueue", "SetQueueAttributes", "PutRule", "PutTargets"]
)
def test_a_run_that_loses_a_reply_is_finished_by_the_next(operation, amazon, monkeypatch):
    monkeypatch.setattr("botocore.endpoint.time.sleep", lambda _seconds: None)
    amazon.faults.on("drop_after", operation=operation, times=None)
    with pytest.raises(Problem):
        subscribe("ORDER_CHANGE", LISTING)
    amazon.faults.off()
    subscribe("ORDER_CHANGE", LISTING)
    assert (types_at(amazon), len(at_amazon(amazon).destinations)) == ([LISTING, "ORDER_CHANGE"], 2)
    assert len(json.loads(amazon.sqs.queues["orders"].attributes["Policy"])["Statement"]) == 2


@pytest.mark.parametrize("fault", ["throttle", "drop_after", "error_after"])
@pytest.mark.parametrize("operation", ["createDestination", "createSubscription"])
def test_a_429_is_waited_out_and_a_lost_reply_is_resolved_by_reading_back(fault, operation, amazon):
    amazon.faults.on(fault, operation=operation)
    assert "Subscribed to ORDER_CHANGE" in subscribe()
    assert (types_at(amazon), len(at_amazon(amazon).destinations)) == (["ORDER_CHANGE"], 1)
    assert len(amazon.calls(operation)) == (2 if fault == "throttle" else 1)


def test_it_finds_the_marketplaces_and_works_without_them(amazon):
    amazon.faults.on("forbidden", operation="getMarketplaceParticipations")
    assert "sells in" not in subscribe()
    assert "shop sells in: CA, US." in subscribe()


def test_an_eventbridge_type_reaches_the_same_inbox(amazon):
    subscribe(LISTING)
    amazon.notifications.publish(SELLER_ID, LISTING, {"Sku": "MUG", "Status": []}, timezone.now())
    run("poll_queue", "--once")
    assert [(row["account"], row["subject"]) for row in export("notifications")] == [
        ("shop", "MUG")
    ]


def test_adopting_a_queue_keeps_the_statements_that_it_had(amazon):
    theirs = {"Sid": "SellingPartnerApiMaySend", "Effect": "Allow", "Principal": "x", "Action": "y"}
    queue = amazon.sqs.create("orders", {"Policy": json.dumps({"Id": "keep", "Statement": theirs})})
    subscribe(queue=queue.url)
    policy = json.loads(queue.attributes["Policy"])
    assert (policy["Id"], policy["Statement"][0]) == ("keep", theirs)
    assert policy["Statement"][1]["Sid"] == "SellingPartnerApiMaySend1"
    assert cancel_arrives(amazon)


def test_what_was_set_up_elsewhere_is_adopted_when_it_matches(amazon):
    existing = amazon.notifications.subscribe(
        SELLER_ID, "ORDER_CHANGE", amazon.sqs.create("orders")
    )
    assert "Already subscribed" in subscribe()
    assert (current().subscription_id, Destination.objects.count()) == (existing.id, 1)


def test_a_subscription_that_points_elsewhere_is_explained_and_left_alone(amazon, staff):
    amazon.notifications.subscribe(SELLER_ID, "ORDER_CHANGE", amazon.sqs.create("erp"))
    with pytest.raises(
        Problem, match=r"already has a subscription .* goes to erp \(arn:.*left alone"
    ):
        subscribe()
    form = {"queue": Queue.objects.get().pk, "version": "1.0"}
    staff.post(f"/connections/subscriptions/{current().pk}/", form)
    assert cancel_arrives(amazon)


def test_a_filter_that_withholds_cancel_requests_is_warned_of_and_never_adopted(amazon):
    said = subscribe("ORDER_CHANGE", "--order-change-types=OrderStatusChange")
    assert "keeps buyers' cancel requests from arriving" in said
    assert not cancel_arrives(amazon)
    with pytest.raises(Problem, match="withholds cancel requests"):
        subscribe()


def test_a_type_that_lacks_its_role_is_named_and_stops_no_other(amazon):
    at_amazon(amazon).forbidden.add("PRICING_HEALTH")
    assert "Left out. Amazon does not let" in run("subscribe", "shop", "--queue=orders")
    with pytest.raises(Problem, match=r"the role for it \(Pricing"):
        subscribe("PRICING_HEALTH", "FEE_PROMOTION")
    assert len(types_at(amazon)) == 4


def test_a_payload_version_that_comes_as_a_number_still_matches(amazon):
    amazon.faults.on("version_as_number", times=None)
    for _ in range(2):
        said = subscribe("ORDER_CHANGE", "--payload-version=1.0")
    assert ("Already subscribed" in said, current().payload_version) == (True, "1.0")


def test_filters_reach_amazon_in_its_own_shape(amazon):
    subscribe("any_offer_changed", "--marketplaces=us,CA", "--aggregate=10")
    subscribe("SHIPMENT_TRACKING_MILESTONE_CHANGED", "--tracking-id=T1")
    subscribe("PRICING_HEALTH", "--filter=has(payload.sellerId)")
    offers, tracking, health = (one.directive for one in at_amazon(amazon).all.values())
    assert offers["eventFilter"] == {
        "eventFilterType": "ANY_OFFER_CHANGED",
        "marketplaceIds": ["A2EUQ1WTGCTBG2", "ATVPDKIKX0DER"],
        "aggregationSettings": {"aggregationTimePeriod": "TenMinutes"},
    }
    assert tracking["eventFilter"]["trackingIdentifier"] == {"id": "T1"}
    assert health == {"filterExpression": "has(payload.sellerId)"}


@pytest.mark.parametrize(
    ("arguments", "queue", "words"),
    [
        (["ORDER_CHANGE", "--marketplaces=US"], "orders", "ORDER_CHANGE takes no marketplaceIds"),
        (["ORDER_CHANGE", "--order-change-types=Any"], "orders", "no order change type Any"),
        (["ANY_OFFER_CHANGED", "--marketplaces=XX"], "orders", "no marketplace XX"),
        (["ANY_OFFER_CHANGED", "--aggregate=5", "--filter=x"], "orders", "not both"),
        (["ORDER_CHANGE", f"--filter={'x' * 257}"], "orders", "over 256 characters"),
        ([LISTING, "--filter=x"], "orders", "takes no filterExpression"),
        (["ORDER_STATUS_CHANGE"], "orders", "removed .* subscribe to ORDER_CHANGE"),
        (["NONSENSE"], "orders", "no notification type 'NONSENSE'"),
        (["ORDERS_CHANGED"], "orders", "use one of ORDER_CHANGE"),
        (["ORDER_CHANGE"], "orders.fifo", "standard queues only"),
        (["ORDER_CHANGE"], "my orders", "cannot name a queue"),
    ],
)
def test_what_amazon_would_refuse_is_refused_first_and_creates_nothing(
    arguments, queue, words, amazon
):
    with pytest.raises(Problem, match=words):
        subscribe(*arguments, queue=queue)
    assert (amazon.sqs.queues, list(amazon.exchanges)) == ({}, [])


DENY = {"Effect": "Deny", "Principal": {"AWS": AMAZON}, "Action": "sqs:*", "Resource": "*"}


@pytest.mark.parametrize(
    ("attributes", "words"),
    [
        ({"FifoQueue": "true"}, "FIFO"),
        ({"KmsMasterKeyId": "alias/aws/sqs"}, "AWS's own KMS key"),
        ({"Policy": json.dumps({"Statement": [DENY]})}, "has a Deny"),
        ({"Policy": "[1]"}, "cannot be read"),
    ],
)
def test_a_queue_that_would_never_get_anything_is_refused_with_the_reason(
    attributes, words, amazon
):
    amazon.sqs.create("orders", attributes)
    with pytest.raises(Problem, match=words):
        subscribe()
    assert (types_at(amazon), Queue.objects.count()) == ([], 0)


def test_a_queue_with_its_own_key_gets_the_key_policy(amazon):
    amazon.sqs.create("orders", {"KmsMasterKeyId": "key-1"})
    said = subscribe()
    assert all(words in said for words in ("KMS key key-1", "kms:GenerateDataKey", AMAZON))


def test_a_vendor_is_told_that_it_needs_none_and_is_offered_only_its_types(vendor):
    for types, words in (([], "needs no subscription"), (["ORDER_CHANGE"], "sellers only")):
        with pytest.raises(Problem, match=words):
            run("subscribe", "factory", *types, "--queue=orders")
