"""A cancel whose feed is lost or refused, or whose report proves nothing."""

from datetime import timedelta

import pytest
from django.utils import timezone

from sellerhub.errors import Problem
from sellerhub.jobs import registry, runner
from sellerhub.outbox.models import Submission
from sellerhub.spapi import feeds
from simulator.seller.feeds import Feed
from tests.support.accounts import SELLER_ID
from tests.support.commands import run
from tests.support.pages import text_of
from tests.support.seller_orders import (
    cancel_all,
    case,
    reason,
    requested,
    send,
    states,
    url,
    writes,
)
from tests.support.waiting import later

pytestmark = pytest.mark.usefixtures("queue")


@pytest.mark.parametrize("fault", ["drop_after", "error_after"])
def test_a_lost_create_feed_reply_sends_no_second_feed(fault, amazon, staff):
    requested(amazon, 1, 2)
    cancel_all(staff)
    amazon.seller.feeds.processing_time = timedelta(minutes=5)
    amazon.faults.on(fault, operation="createFeed")
    run("sync", "outbox")
    assert states() == ["unknown"] * 2
    send()
    send()
    assert set(Submission.objects.values_list("state", "reference")) == {("sent", "50001")}
    with later(minutes=6):
        send()
    assert (states(), len(amazon.calls("createFeed"))) == (["confirmed"] * 2, 1)


def test_the_next_feed_waits_until_the_lost_one_has_been_looked_for(amazon, staff):
    requested(amazon, 1)
    cancel_all(staff)
    amazon.faults.on("drop_after", operation="createFeed")
    run("sync", "outbox")
    requested(amazon, 2)
    cancel_all(staff)
    amazon.faults.on("unavailable", operation="getFeeds", times=None)
    run("sync", "outbox")
    assert states() == ["unknown", "pending"]
    amazon.faults.off()
    send()
    assert list(Submission.objects.order_by("pk").values_list("state", "reference")) == [
        ("confirmed", "50001"),
        ("confirmed", "50002"),
    ]


def test_a_feed_that_never_arrived_is_not_resent_and_is_given_up_in_time(amazon, staff):
    requested(amazon, 1)
    cancel_all(staff)
    amazon.faults.on("drop_before", operation="createFeed")
    send()
    send()
    assert states() == ["unknown"]
    with later(minutes=16):
        send()
    assert (states(), amazon.seller.ledger) == (["refused"], [])
    assert "never arrived" in reason()


def test_another_tools_report_cannot_fail_our_cancel(amazon, staff):
    requested(amazon, 1)
    cancel_all(staff)
    amazon.faults.on("drop_before", operation="createFeed")
    run("sync", "outbox")
    amazon.seller.feeds.made["7"] = Feed("7", SELLER_ID, b"not XML", timezone.now())
    send()
    assert (states(), Submission.objects.get().reference) == (["unknown"], "7")


@pytest.mark.parametrize(
    ("fault", "operation"),
    [("upload_fails", ""), ("drop_after", "createFeedDocument"), ("throttle", "createFeed")],
)
def test_a_failure_before_the_feed_exists_is_simply_tried_again(fault, operation, amazon, staff):
    requested(amazon, 1)
    cancel_all(staff)
    amazon.faults.on(fault, operation=operation)
    with pytest.raises(Problem):
        send()
    assert states() == ["pending"]
    with later(minutes=3):
        send()
    assert (states(), len(writes(amazon, "createFeed"))) == (["confirmed"], 1)


def test_a_refused_feed_is_not_retried_order_by_order(amazon, staff):
    requested(amazon, 1, 2, 3)
    cancel_all(staff)
    amazon.faults.on("passing_400", operation="createFeed")
    send()
    assert (states(), len(amazon.calls("createFeed"))) == (["refused"] * 3, 1)


def test_other_reads_wait_for_a_cancel_that_is_about_to_go(amazon, staff):
    requested(amazon, 1)
    cancel_all(staff)
    details = next(state for state in registry.states() if state.job == "order-details")
    assert runner.run(details, seconds=20) == runner.Outcome()
    assert amazon.calls("getOrder") == []


def test_a_crash_during_the_upload_is_known_to_have_sent_nothing(amazon, staff, monkeypatch):
    def die(*_):
        raise KeyboardInterrupt

    requested(amazon, 1)
    cancel_all(staff)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        patch.setattr(feeds, "upload", die)
        send()
    with later(minutes=4):
        send()
    assert (states(), "never sent" in reason()) == (["refused"], True)


@pytest.mark.parametrize(
    ("faults", "state", "words"),
    [
        (["cancel_fails", "report_garbled"], "unknown", "could not be read"),
        (["cancel_fails", "report_hides_errors"], "unknown", "names no order"),
        (["feed_fatal"], "unknown", "FATAL"),
        (["feed_cancelled"], "refused", "dropped the feed"),
        (["report_garbled"], "confirmed", ""),
    ],
)
def test_a_report_that_proves_nothing_is_never_success(faults, state, words, amazon, staff):
    requested(amazon, 1)
    cancel_all(staff)
    for fault in faults:
        amazon.faults.on(fault)
    send()
    assert (states(), words in reason()) == ([state], True)
    assert case().is_open == (state != "confirmed")


def test_a_clean_report_without_effect_is_not_confirmed(amazon, staff):
    requested(amazon, 1)
    cancel_all(staff)
    amazon.faults.on("no_effect")
    send()
    assert states() == ["sent"]
    with later(minutes=61):
        send()
    assert states() == ["differs"]


def test_a_wrong_merchant_token_fails_the_whole_feed_and_a_missing_one_is_reported_first(
    amazon, seller, staff
):
    requested(amazon, 1, 2)
    seller.partner_id = ""
    seller.save()
    assert "no merchant token" in text_of(staff.get(url()))
    seller.partner_id = "A<WRONG>&"
    seller.save()
    cancel_all(staff)
    send()
    assert (states(), "5001" in reason()) == (["refused"] * 2, True)
