"""Buyers, staff and Amazon act in any order, and no cancel request is missed or mishandled.

The machine drives pages, the admin and jobs against the simulator. It judges them by the
simulator's orders and by its own notes of what people decided, never by SellerHub's cases.
Those only choose which steps are worth trying.

SELLERHUB_TEST_EXAMPLES sets the number of runs for each opening, and SELLERHUB_TEST_SEED chooses
other runs.
"""

import os
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta

import pytest
import time_machine
from django.db import connections, transaction
from django.utils import timezone
from hypothesis import seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from seller_orders.models import Case, Package
from sellerhub.errors import Problem
from sellerhub.outbox.models import Submission
from sellerhub.staff.models import AuditEntry
from simulator import seller as simulated
from tests.support.commands import run
from tests.support.pages import fields_of, text_of
from tests.support.sampling import how_many
from tests.support.seller_orders import catch_up, hear, place, review_form, stored, url, writes

EXAMPLES = how_many(5, variable="SELLERHUB_TEST_EXAMPLES")
SEED = int(os.environ.get("SELLERHUB_TEST_SEED") or 1)
STEPS = 12
# Runs begin part-way into a case, so that even a few short ones reach its later steps.
OPENINGS = ["request", "partial request", "cancel", "ship the rest", "override", "fix"]
OPEN = ("Unshipped", "PartiallyShipped")

# Most steps go to the first order, so that its history gets long. The second shares its feeds.
NUMBERS = st.sampled_from([1, 1, 1, 2])
LINES = st.sampled_from([(0, 1), (0, 1), (0,), (1,)])
HEARD = st.sampled_from([True, True, False])
MEANWHILE = st.sampled_from(["withdraws", None, "ships"])
CHECKS = st.sampled_from(["reread/", "take-back-fixes/"])
FAULTS = st.sampled_from(
    [
        None,
        ("passing_400", "confirmShipment"),
        ("drop_before", "confirmShipment"),
        ("drop_after", "confirmShipment"),
        ("passing_400", "createFeed"),
        ("drop_before", "createFeed"),
        ("drop_after", "createFeed"),
        ("cancel_fails", ""),
        ("feed_fatal", ""),
    ]
)


@dataclass
class Story:
    """One order at Amazon, and what people have decided about it."""

    number: int
    order: simulated.Order
    is_heard: bool = True  # SellerHub has been told of every change
    maybe_seen: set[str] = field(default_factory=set)  # items that a page may show as requested
    decision: str = ""  # the outcome that a person chose, while it holds
    decided_on: set[str] = field(default_factory=set)
    override: list[str] = field(default_factory=list)  # the tracking numbers that it rests on
    is_resolved: bool = False
    fixes: set[str] = field(default_factory=set)
    cancel_is_for_a_hold: bool = False
    cancel_is_ruled_out: bool = False  # by a fix that came after the click
    shipped_elsewhere: bool = False

    @property
    def requested(self):
        return {item.id for item in self.order.items if item.cancel_reason and item.quantity}

    @property
    def has_open_request(self):
        unshipped = {one.id for one in self.order.items if self.order.shipped(one) < one.quantity}
        return self.order.status in OPEN and bool(self.requested & unshipped)

    @property
    def is_let_go(self):
        """A person has said that the buyer wants the order after all."""
        return self.decision == "withdrawn" or "end_request" in self.fixes

    @property
    def is_covered(self):
        """A person's decision explains why the request is on no list."""
        is_closed = self.decision not in ("", "ship_rest")
        return is_closed or self.is_resolved or bool(self.fixes - {"mark_unshipped"})

    def decide(self, decision, override=()):
        self.decision, self.decided_on = decision, set(self.maybe_seen)
        self.override = list(override)

    def undecide(self):
        self.decision, self.override, self.is_resolved = "", [], False

    def why_no_cancel(self):
        if self.order.status in ("Shipped", "PartiallyShipped"):
            return "it has shipped"
        if self.cancel_is_ruled_out:
            return "a fix says that it has shipped or was withdrawn"
        wanted = [item for item in self.order.items if item.quantity and not item.cancel_reason]
        is_held = self.cancel_is_for_a_hold and not self.requested
        return "the buyer wants some of it" if wanted and not is_held else ""


def is_any_open(desk):
    return any(story.order.status in OPEN for story in desk.stories.values())


class Desk(RuleBasedStateMachine):
    def __init__(self, amazon, staff, wire, opening):
        super().__init__()
        self.amazon, self.staff, self.wire = amazon, staff, wire
        self.opening = opening
        self.savepoint = transaction.savepoint()
        self.travel = time_machine.travel(timezone.now())
        self.clock = self.travel.start()
        self.parcels = 0
        self.stories = wire.stories = {
            number: Story(number, place(amazon, number, skus=("TENT", "LAMP"))) for number in (1, 2)
        }
        hear()
        catch_up()

    def teardown(self):
        seller = self.amazon.seller
        for record in (seller.feeds.made, seller.orders, seller.ledger, self.wire.wrong_cancels):
            record.clear()
        self.amazon.faults.off()
        hear()
        self.travel.stop()
        transaction.savepoint_rollback(self.savepoint)

    @initialize(second=LINES, feed_minutes=st.sampled_from([0, 10]), meanwhile=MEANWHILE)
    def start(self, second, feed_minutes, meanwhile):
        self.amazon.seller.feeds.processing_time = timedelta(minutes=feed_minutes)
        is_partial = self.opening in ("partial request", "ship the rest")
        self.buyer_asks(1, (0,) if is_partial else (0, 1), heard=True)
        self.buyer_asks(2, second, heard=True)
        match self.opening:
            case "cancel":
                self.cancel_all_and_send(fault=None, meanwhile=meanwhile)
            case "ship the rest":
                self.close(1, "ship_rest")
            case "override":
                self.ship(1, (0, 1), then="withdraw")
            case "fix":
                self.fix(1, "end_request", then="reread/")

    # At Amazon.

    def changed(self, story, heard):
        story.is_heard = False
        story.maybe_seen |= story.requested
        if heard:
            self.notifications_arrive()

    @rule(number=NUMBERS, lines=LINES, heard=HEARD)
    def buyer_asks(self, number, lines, heard):
        story = self.stories[number]
        items = [story.order.items[line] for line in lines if story.order.items[line].quantity]
        if story.order.status not in OPEN or not items:
            return
        is_first = not any(item.cancel_reason for item in story.order.items)
        if is_first or {item.id for item in items} - story.decided_on - story.requested:
            story.undecide()
        story.fixes.clear()
        self.amazon.seller.ask_to_cancel(story.order, items=items)
        self.changed(story, heard)

    @rule(number=NUMBERS, lines=LINES, heard=HEARD)
    def buyer_withdraws(self, number, lines, heard):
        story = self.stories[number]
        if story.order.status in OPEN and story.requested:
            items = [story.order.items[line] for line in lines]
            self.amazon.seller.ask_to_cancel(story.order, None, items=items)
            self.changed(story, heard)

    @precondition(is_any_open)
    @rule(number=NUMBERS, heard=HEARD)
    def it_ships_elsewhere(self, number, heard):
        story = self.stories[number]
        if story.order.status in OPEN:
            story.shipped_elsewhere = True
            self.amazon.seller.set_status(story.order, "Shipped")
            self.changed(story, heard)

    @precondition(is_any_open)
    @rule(number=NUMBERS, line=st.sampled_from([0, 1]), heard=HEARD)
    def an_item_is_cancelled_in_seller_central(self, number, line, heard):
        story = self.stories[number]
        order = story.order
        if order.status == "Unshipped":
            is_last = not order.items[1 - line].quantity
            order.items[line].quantity = int(is_last)
            self.amazon.seller.set_status(order, "Canceled" if is_last else order.status)
            self.changed(story, heard)

    @precondition(lambda self: not all(story.is_heard for story in self.stories.values()))
    @rule()
    def notifications_arrive(self):
        hear()
        for story in self.stories.values():
            story.is_heard, story.maybe_seen = True, story.requested

    # In SellerHub.

    def post(self, address, data=None):
        """Returns the actions that the audit log has gained, which say what took effect."""
        last = AuditEntry.objects.order_by("pk").last()
        reply = self.staff.post(address, data or {})
        assert reply.status_code in (200, 302)
        gained = AuditEntry.objects.filter(pk__gt=last.pk if last else 0, user__isnull=False)
        return set(gained.values_list("action", flat=True))

    def fill_in(self, address, **typed):
        return self.post(address, fields_of(self.staff.get(address)) | typed)

    @precondition(is_any_open)
    @rule(number=NUMBERS)
    def hold(self, number):
        if "held" in self.fill_in(url(number, "hold/"), reason="By message"):
            self.stories[number].undecide()

    @precondition(lambda _: Case.objects.open().exists())
    @rule(
        number=NUMBERS,
        ending=st.sampled_from(["ship_rest", "withdrawn", "with_carrier", "shipped"]),
    )
    def close(self, number, ending):
        page = self.staff.get(url(number, "close/"))
        if 'value="released"' in page.text and ending in ("ship_rest", "withdrawn"):
            ending = "released"
        if "closed" in self.post(url(number, "close/"), fields_of(page) | {"ending": ending}):
            self.stories[number].decide("" if ending == "released" else ending)

    @precondition(lambda _: Case.objects.exclude(decision="").exists())
    @rule(number=NUMBERS)
    def reopen(self, number):
        if "reopened" in self.post(url(number, "steps/reopen/")):
            self.stories[number].undecide()

    @precondition(lambda _: Case.objects.to_follow_up().exists())
    @rule(number=NUMBERS)
    def resolve(self, number):
        if "resolved" in self.fill_in(url(number, "resolve/")):
            self.stories[number].is_resolved = True

    @precondition(is_any_open)
    @rule(number=NUMBERS, lines=LINES, then=st.sampled_from(["wait", "send", "withdraw"]))
    def ship(self, number, lines, then):
        story, self.parcels = self.stories[number], self.parcels + 1
        items, tracking = list(stored(number).items.all()), f"7946987654{self.parcels:02}"
        units = {f"item_{item.pk}": int(line in lines) for line, item in enumerate(items)}
        typed = {"carrier": "FedEx", "tracking": tracking, "override": "Custom made", **units}
        done = self.fill_in(url(number, "ship/"), **typed)
        if "closed" in done:
            has_unwanted = story.maybe_seen & {items[line].item_id for line in lines}
            story.decide("shipped" if has_unwanted else "ship_rest", override=[tracking])
        elif "submitted" in done and story.override:
            story.override.append(tracking)
        if "submitted" in done and then == "send":
            self.jobs_run(fault=None, meanwhile=None)
        elif "submitted" in done and then == "withdraw":
            self.post(f"/submissions/{Submission.objects.latest('pk').pk}/withdraw/")

    @precondition(is_any_open)
    @rule()
    def cancel_all(self):
        form = review_form(self.staff, tick_all=True)
        self.post("/cancels/send/", form)
        for story in self.stories.values():
            if str(pk := stored(story.number).pk) in form["orders"]:
                story.cancel_is_for_a_hold = f"hold-{pk}" in form
                story.cancel_is_ruled_out = False

    @precondition(lambda self: not self.stories[1].why_no_cancel())
    @rule(fault=FAULTS, meanwhile=MEANWHILE)
    def cancel_all_and_send(self, fault, meanwhile):
        self.cancel_all()
        self.jobs_run(fault, meanwhile)

    @precondition(lambda _: Submission.objects.exists())
    @rule(action=st.sampled_from(["withdraw", "dismiss"]))
    def give_up_on_the_last_submission(self, action):
        self.post(f"/submissions/{Submission.objects.latest('pk').pk}/{action}/")

    @rule(
        number=NUMBERS,
        action=st.sampled_from(["end_request", "mark_shipped", "mark_cancelled", "mark_unshipped"]),
        then=st.none() | CHECKS,
    )
    def fix(self, number, action, then):
        story, form = self.stories[number], {"_selected_action": stored(number).pk}
        if "fixed" in self.post("/admin/seller_orders/order/", form | {"action": action}):
            story.fixes.add(action)
            is_against = action == "end_request" and not story.cancel_is_for_a_hold
            story.cancel_is_ruled_out |= is_against or action == "mark_shipped"
            if then:
                self.check_the_fixes(then)

    @precondition(lambda self: any(story.fixes for story in self.stories.values()))
    @rule(how=CHECKS)
    def check_the_fixes(self, how):
        for story in self.stories.values():
            if story.fixes:
                self.post(url(story.number, how))
                story.fixes.clear()

    @precondition(lambda _: Submission.objects.exists())
    @rule(minutes=st.sampled_from([11, 70]))
    def time_passes(self, minutes):
        self.clock.shift(timedelta(minutes=minutes))
        self.jobs_run(fault=None, meanwhile=None)

    @precondition(lambda _: Submission.objects.filter(state="pending").exists())
    @rule(fault=FAULTS, meanwhile=MEANWHILE)
    def jobs_run(self, fault, meanwhile):
        """`meanwhile` happens to the first order just after it is read, and is heard at once."""
        if fault:
            self.amazon.faults.on(fault[0], operation=fault[1])
        self.wire.after_read = {
            None: None,
            "withdraws": lambda: self.buyer_withdraws(1, (0, 1), heard=True),
            "ships": lambda: self.it_ships_elsewhere(1, heard=True),
        }[meanwhile]
        with suppress(Problem):
            run("sync", "outbox")
        self.wire.after_read = None
        self.amazon.faults.off()
        run("sync", "order-details", "cancel-desk", "outbox-alerts", "read-back")

    # The promises.

    @invariant()
    def no_cancel_leaves_for_an_order_that_is_withdrawn_or_shipped(self):
        assert self.wire.wrong_cancels == []

    @invariant()
    def only_a_shipment_made_elsewhere_can_be_refunded_by_a_cancel(self):
        refunded = {entry["order"] for entry in writes(self.amazon, "refund")}
        for story in self.stories.values():
            assert story.shipped_elsewhere or story.order.id not in refunded

    @invariant()
    def a_request_is_stopped_at_scan_and_listed_unless_a_decision_covers_it(self):
        self.clock.shift(timedelta(seconds=1))
        for story in self.stories.values():
            self.forget_a_failed_override(story)
        heard = [story for story in self.stories.values() if story.is_heard]
        still_requested = [story for story in heard if story.has_open_request]
        shipped = [story for story in heard if story.order.status == "Shipped" and story.requested]
        if listed := [story for story in still_requested + shipped if not story.is_covered]:
            today = text_of(self.staff.get("/", headers={"HX-Request": "true"}))
            assert [story for story in listed if story.order.id not in today] == []
        for story in still_requested:
            if not story.is_let_go:
                verdict = self.verdict(story)
                assert verdict != "ok", story
                assert verdict == "stop" or story.decision or story.is_covered, story

    def forget_a_failed_override(self, story):
        if story.override and story.order.status in OPEN and not story.fixes:
            packages = Package.objects.filter(tracking__in=story.override)
            if not packages.exclude(submission__state__in=["refused", "withdrawn"]).exists():
                story.undecide()

    def verdict(self, story):
        """Scan the order, and leave no trace: a scan would count as packing it."""
        with transaction.atomic():
            page = self.staff.post("/scan/", {"code": story.order.id}, headers={"HX-Request": "1"})
            transaction.set_rollback(True)
        return page.context["answer"].verdict


class Wire:
    """Intercepts the simulator's requests, to check each cancel and to act during a job."""

    def __init__(self, amazon):
        self.amazon, self.handle = amazon, amazon.handle
        self.stories, self.wrong_cancels, self.after_read = {}, [], None
        self.database = connections["default"]

    def __call__(self, request):
        feeds = self.amazon.seller.feeds.made
        before = len(feeds)
        try:
            return self.handle(request)
        finally:
            for feed in list(feeds.values())[before:]:
                self.judge(feed.content.decode())
            if self.after_read and request.path.endswith(self.stories[1].order.id):
                act, self.after_read = self.after_read, None
                # The job waits for this reply, so its connection is free for this thread.
                connections["default"] = self.database
                act()

    def judge(self, document):
        for story in self.stories.values():
            if story.order.id in document and (reason := story.why_no_cancel()):
                self.wrong_cancels.append(f"A cancel left for {story.order.id}, but {reason}.")


@pytest.fixture
def wire(amazon, db, monkeypatch):
    watching = Wire(amazon)
    monkeypatch.setattr(amazon, "handle", watching)
    watching.database.inc_thread_sharing()
    yield watching
    watching.database.dec_thread_sharing()


@pytest.fixture
def _nothing_expires(settings, staff, user):
    """Otherwise, once time has passed, Scan is NOT SURE of everything and the session ends."""
    settings.SCAN_FRESHNESS = timedelta(days=30)
    settings.SESSION_COOKIE_AGE = int(settings.SCAN_FRESHNESS.total_seconds())
    staff.force_login(user)


@pytest.mark.usefixtures("queue", "_nothing_expires")
@pytest.mark.parametrize("opening", OPENINGS)
def test_no_sequence_of_actions_loses_a_request_or_sends_a_wrong_cancel(
    opening, amazon, staff, wire
):
    machine = seed(f"{SEED} {opening}")(lambda: Desk(amazon, staff, wire, opening))
    options = settings(max_examples=EXAMPLES, stateful_step_count=STEPS, derandomize=False)
    run_state_machine_as_test(machine, settings=options)
