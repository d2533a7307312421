"""AWS takes a second over a new queue, and up to a minute over a changed policy."""

import json

import pytest

from notifications.models import Queue
from notifications.routing import delays
from sellerhub.alerts.models import Alert
from sellerhub.errors import Problem
from tests.support.commands import run
from tests.support.routing import cancel_arrives, subscribe, types_at
from tests.support.waiting import later

pytestmark = pytest.mark.usefixtures("seller")
LISTING = "LISTINGS_ITEM_STATUS_CHANGE"
OURS = ["SellingPartnerApiMaySend", "EventBridgeMaySend"]
THEIRS = {"Sid": "Theirs", "Effect": "Allow", "Principal": "x", "Action": "y"}
REAL_WAIT = delays.NEW_QUEUE_SECONDS  # before any fixture shortens it


def statements(amazon):
    policy = json.loads(amazon.sqs.queues["orders"].attributes["Policy"])
    return [one["Sid"] for one in policy["Statement"]]


def read_stale(amazon):
    amazon.faults.on("stale_policy", operation="GetQueueAttributes", times=None)


@pytest.mark.parametrize("types", [("ORDER_CHANGE", LISTING), (LISTING, "ORDER_CHANGE")])
def test_a_stale_policy_erases_neither_amazons_statement_nor_the_rules(types, amazon):
    read_stale(amazon)
    subscribe(*types)
    assert statements(amazon) == OURS
    assert cancel_arrives(amazon)


def test_a_second_run_on_a_stale_policy_keeps_what_the_first_wrote(amazon):
    amazon.sqs.stale_policy_is_empty = True
    read_stale(amazon)
    subscribe(LISTING)
    subscribe("ORDER_CHANGE")
    assert statements(amazon) == OURS


def test_a_policy_that_reads_back_empty_keeps_another_systems_statement(amazon):
    amazon.sqs.create("orders", {"Policy": json.dumps({"Statement": [THEIRS]})})
    amazon.sqs.stale_policy_is_empty = True
    read_stale(amazon)
    subscribe("ORDER_CHANGE", LISTING)
    assert statements(amazon) == ["Theirs", *OURS]


def test_a_statement_that_its_owner_removed_later_is_not_put_back(amazon):
    queue = amazon.sqs.create("orders", {"Policy": json.dumps({"Statement": [THEIRS]})})
    subscribe(LISTING)
    del queue.attributes["Policy"]
    with later(minutes=2):
        subscribe()
    assert statements(amazon) == OURS


def test_a_fresh_policy_raises_no_alert_until_aws_has_had_a_minute_to_show_it(amazon, staff):
    amazon.sqs.stale_policy_is_empty = True
    read_stale(amazon)
    subscribe()
    run("sync", "subscriptions")
    staff.post(f"{Queue.objects.get().get_absolute_url()}mend/")
    staff.post("/connections/check-up/")
    assert not Alert.objects.open().exists()
    with later(minutes=2):
        staff.post("/connections/check-up/")
    assert "does not let Amazon send" in Alert.objects.open().get().text


def test_a_new_queue_is_not_used_in_its_first_second(amazon, monkeypatch):
    monkeypatch.setattr(delays, "NEW_QUEUE_SECONDS", REAL_WAIT)
    amazon.sqs.new_queue_seconds = 1
    subscribe()
    assert amazon.sqs.early_calls == 0


def test_a_new_queue_that_takes_longer_is_waited_for(amazon, monkeypatch):
    monkeypatch.setattr(delays, "NEW_QUEUE_SECONDS", 0)
    amazon.sqs.new_queue_seconds = 0.5
    subscribe()
    assert cancel_arrives(amazon)


def test_a_destination_is_tried_again_while_amazon_sees_the_earlier_policy(amazon):
    amazon.faults.on("stale_policy", operation="createDestination", times=2)
    subscribe()
    assert [call.reply.status for call in amazon.calls("createDestination")] == [400, 400, 200]
    assert types_at(amazon) == ["ORDER_CHANGE"]


def test_a_destination_that_is_still_refused_after_the_wait_gives_amazons_reason(
    amazon, monkeypatch
):
    monkeypatch.setattr(delays, "SPREAD_SECONDS", 0.5)
    amazon.faults.on("stale_policy", operation="createDestination", times=None)
    with pytest.raises(Problem, match="Access to the SQS queue is denied"):
        subscribe()
