"""A vendor's days in any order, through the real pages, commands and jobs, against the simulator.

SELLERHUB_TEST_VENDOR_SEEDS=200 tries that many sequences. A failure prints its steps: keep them
as a plain test.
"""

import math
from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta

import pytest
import time_machine
from django.db import transaction
from django.utils import timezone
from hypothesis import Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    rule,
    run_state_machine_as_test,
)

from tests.support import notices, shipments
from tests.support.commands import export, run
from tests.support.purchase_orders import line, place, send, stored, sweep
from tests.support.sampling import how_many
from tests.support.shipping import Marking
from tests.support.workbench import (
    AMENDMENTS,
    REVIEW,
    Opened,
    column,
    import_file,
    reviewed,
    send_all,
    terms,
)
from tests.vendor_orders.acknowledged import OrderLine, Parts, parts_of
from vendor_orders.models.pools import SharingRule

SEEDS = how_many(5, variable="SELLERHUB_TEST_VENDOR_SEEDS")
STEPS = 12
SKUS = ("A", "B")
# No window opens during a run, so only goods that a rule ships count as shipped.
WINDOW_OPENS = 90


def any_of(*values):
    return st.sampled_from(values)


CASE_SIZES = any_of(0, 0, 2, 3)  # 0: in single units
NEW_LINE = st.tuples(any_of(10, 3, 6, 1), CASE_SIZES, any_of(True, True, False))
NEW_ORDER = st.lists(NEW_LINE, min_size=1, max_size=len(SKUS))
# Reno's cell, Columbus's cell, and the days until the restock. None is a blank cell.
CELL = any_of(8, 0, 3, 5, None, 2, 20)
STOCK_FILE = st.tuples(*[st.tuples(CELL, CELL, any_of(1, 0, 1, 0, 3, -1, None, None))] * len(SKUS))
CHANGE = st.one_of(
    st.fixed_dictionaries({"amount": any_of(8, 2, 20, 5, 0)}),
    st.fixed_dictionaries({"case_size": CASE_SIZES}),
    st.fixed_dictionaries({"backorder_allowed": st.booleans()}),
    st.fixed_dictionaries({"cost": any_of("4.00", "5.00")}),
)
WHICH = any_of(*range(12))
# Which line leaves, what share of it, and whether with a notice or only a mark.
DEPARTURE = st.tuples(WHICH, any_of(0.5, 1), st.booleans())
NONE_HAD_LEFT = {"had-left": "ticked"}
# What the staff do after each event. Sending is part of every rule, so that short runs do much.
REACTION = any_of(
    ("review", "amend"),
    ("amend", "review"),
    ("amend", "command"),
    ("refused", "amend"),
    ("review",),
    (),
)


@dataclass(frozen=True)
class Shelf:
    """What the last stock file said of one product."""

    units: int | None  # of the warehouses that gave a figure
    is_complete: bool
    restock_on: date | None

    @property
    def has_restock_ahead(self):
        return bool(self.restock_on and self.restock_on >= timezone.localdate())


class VendorDays(RuleBasedStateMachine):
    def __init__(self, amazon, client):
        super().__init__()
        self.amazon = amazon
        self.client = client
        self.lines = []
        self.pinned = set()
        self.shelves = {}
        self.files = 0
        self.savepoint = transaction.savepoint()
        self.travel = time_machine.travel(
            timezone.now().replace(hour=9, minute=0) + timedelta(days=1), tick=False
        )
        self.clock = self.travel.start()

    def teardown(self):
        self.travel.stop()
        transaction.savepoint_rollback(self.savepoint)
        self.amazon.vendor.orders.clear()
        self.amazon.shipments.accepted.clear()
        self.amazon.faults.off()

    @initialize(
        orders=st.lists(NEW_ORDER, min_size=2, max_size=3),
        cells=STOCK_FILE,
        nets_out=st.booleans(),
        sharing=any_of(*SharingRule.values),
        buffer=any_of(0, 2),
        departure=st.none() | DEPARTURE,
    )
    def first_day(self, orders, cells, nets_out, sharing, buffer, departure):
        self.nets_out = nets_out
        self.import_stock(cells)
        terms(f"SKU,Buffer\nA,{buffer}\n")
        self.client.post("/workbench/rule/", {"rule": sharing})
        for order in orders:
            self.place(order)
        self.sync(sweep)
        self.send_the_proposal("review")
        if departure:
            self.ship(*departure)

    @rule(
        hours=any_of(0, 0, 24, 49),
        order=NEW_ORDER,
        is_accepted_in_vendor_central=any_of(False, False, False, True),
        then=REACTION,
    )
    def amazon_orders(self, hours, order, is_accepted_in_vendor_central, then):
        self.clock.shift(timedelta(hours=hours))
        placed = self.place(order)
        if is_accepted_in_vendor_central:
            placed.answer_elsewhere(timezone.now())
            for one in self.lines[-len(order) :]:
                one.answer = Parts(accepted=one.ordered)
        self.sync(sweep)
        self.react(then)

    @rule(which=WHICH, change=CHANGE, cells=st.none() | STOCK_FILE, then=REACTION)
    def amazon_changes_a_line(self, which, change, cells, then):
        chosen = self.lines[which % len(self.lines)]
        order = self.amazon.vendor.orders[chosen.number]
        if order.state != "Closed":
            self.clock.shift(2)
            order.change(chosen.key, **change)
            self.sync(sweep)
        if cells:
            self.import_stock(cells)
        self.react(then)

    @rule(hours=any_of(24, 0, 6, 49), cells=STOCK_FILE, then=REACTION)
    def a_stock_file_comes(self, hours, cells, then):
        self.clock.shift(timedelta(hours=hours))
        self.import_stock(cells)
        self.react(then)

    @rule(days=any_of(3, 1, 0, None), then=REACTION)
    def the_restock_slips(self, days, then):
        """The next day's file has the same figures, and another date."""
        cells = [(reno, columbus, days) for reno, columbus, _ in self.cells]
        self.a_stock_file_comes(24, cells, then)

    @rule(
        order=NEW_ORDER,
        which=WHICH,
        share=any_of(0.5, 1, 0, None),
        backorder_in=any_of(None, 0, 2),
        then=REACTION,
    )
    def someone_sets_a_line(self, order, which, share, backorder_in, then):
        """A share of None clears it. If no line waits for an answer, Amazon orders first."""
        if not self.waiting_lines():
            self.amazon_orders(0, order, False, ())
        waiting = self.waiting_lines()
        open_line = waiting[which % len(waiting)]
        typed = {"accept": "" if share is None else int(open_line.amount * share), "rest": ""}
        if backorder_in is not None:
            typed |= {"rest": "backorder", "on": day_in(backorder_in)}
        Opened(self.client, open_line.match.sku).type(
            open_line.order.number, open_line.key, **typed
        ).press()
        self.pinned.add((open_line.order.number, int(open_line.key)))
        self.react(then)

    @rule(departure=DEPARTURE, cells=st.none() | STOCK_FILE, then=REACTION)
    def goods_leave(self, departure, cells, then):
        self.ship(*departure)
        if cells:
            self.import_stock(cells)
        self.react(then)

    def ship(self, which, share, has_notice):
        """Whole cases of one line, as far as they are accepted and on the shelf."""
        ready = [(one, cases) for one in self.lines if (cases := self.cases_to_ship(one))]
        if ready:
            one, cases = ready[which % len(ready)]
            eaches = math.ceil(cases * share) * one.case_size
            self.clock.shift(2)
            if has_notice:
                self.ship_with_a_notice(one, eaches)
            else:
                Marking(self.client, one.number).only({one.key: eaches}).press()
            one.shipped += eaches
            shipped = {(row["po_number"], int(row["line"])): row for row in export("po-lines")}
            assert shipped[one.number, one.key]["shipped_eaches"] == one.shipped

    def ship_with_a_notice(self, one, eaches):
        order, before = stored(one.number), len(self.amazon.shipments.ledger)
        shipment = shipments.pack(order, [shipments.carton(order, {one.key: eaches})])
        notices.submit(self.client, shipment, **notices.CARRIER, arn=str(shipment.pk))
        self.sync(send)
        assert len(self.amazon.shipments.ledger) == before + 1, "the notice did not go, once"

    def cases_to_ship(self, one):
        same = [other for other in self.lines if other.sku == one.sku]
        taken = sum(other.shipped - other.shipped_before_file for other in same)
        on_shelf = (self.shelves[one.sku].units or 0) - taken
        return max(min(one.in_effect.accepted - one.shipped, on_shelf), 0) // one.case_size

    def react(self, actions):
        for action in actions:
            if action == "amend":
                self.send_the_amendments()
            elif self.waiting_lines():
                self.send_the_proposal(action)

    def waiting_lines(self):
        review = self.client.get(REVIEW).context
        return [
            open_line for one in review["ready"] + review["blocked"] for open_line in one.open_lines
        ]

    def send_the_proposal(self, how):
        self.clock.shift(2)
        before, amended = {row["sku"]: row for row in export("stock")}, self.units_to_amend()
        actions = {"review": self.review, "command": self.command, "refused": self.refused_review}
        sent = self.deliver(actions[how])
        self.check_that_new_promises_were_free(sent, {sku: before[sku]["free"] for sku in SKUS})
        self.check_that_rejections_were_needed(sent)
        for sku, short in column("short").items():
            assert short <= before[sku]["short"], "sending a proposal made a product short"
        assert not self.units_to_amend() - amended, "sending a proposal caused an amendment"

    def send_the_amendments(self):
        self.clock.shift(2)
        proposed = self.client.get(AMENDMENTS).context
        for asked in [one.question for one in proposed["shortages"] if one.question]:
            # A mark has only a day, so it may be asked about. Each was made as its goods left.
            answer = {"product": asked.position.product.pk, "seen": asked.token}
            proposed = self.client.post(AMENDMENTS, answer | NONE_HAD_LEFT, follow=True).context
        assert not proposed["blocked"], "an amendment was proposed that cannot be sent"
        if not proposed["ready"]:
            return
        sent = self.deliver(lambda: send_all(self.client, AMENDMENTS))
        assert len({one.number for one in sent}) == len(proposed["ready"]), "Amazon refused one"
        self.check_that_rejections_were_needed(sent)
        self.check_that_the_shelf_stays_promised(sent)
        assert not self.units_to_amend(), "the amendments left more to propose"

    def check_that_new_promises_were_free(self, sent, free):
        for sku, shelf in self.shelves.items():
            risen = {
                one: before
                for one, before in sent.items()
                if one.sku == sku and one.answer.accepted > before.accepted
            }
            if shelf.units is None:
                assert all(map(self.is_pinned, risen)), "unknown stock was promised"
            elif risen:
                today = timezone.localdate()
                new = sum(
                    max(one.answer.accepted - was.due(today), 0) for one, was in risen.items()
                )
                assert new <= free[sku], "more was promised than was free"
                assert self.accepted(sku) <= shelf.units, "more was accepted than is on the shelf"

    def check_that_rejections_were_needed(self, sent):
        for one, before in sent.items():
            whole_cases = before.promised - before.promised % one.case_size
            is_first = before == Parts()
            is_rejection = one.answer.rejected if is_first else one.answer.promised < whole_cases
            if is_rejection and not self.is_pinned(one):
                shelf = self.shelves[one.sku]
                assert shelf.is_complete, "a line was rejected while stock was unknown"
                could_wait = shelf.has_restock_ahead and one.at_amazon.backorder_allowed
                assert not could_wait, "a line was rejected where a backorder would do"

    def check_that_the_shelf_stays_promised(self, sent):
        for sku in {one.sku for one, was in sent.items() if one.answer.accepted < was.accepted}:
            idle = self.shelves[sku].units - self.accepted(sku)
            largest_case = max(one.case_size for one in self.lines if one.sku == sku)
            assert idle < largest_case, "accepted units that are on the shelf were cut"

    def accepted(self, sku):
        return sum(one.takes_of_file for one in self.lines if one.sku == sku)

    def is_pinned(self, one):
        return (one.number, one.key) in self.pinned

    def units_to_amend(self):
        shortages = self.client.get(AMENDMENTS).context["shortages"]
        return +Counter({one.position.product.sku: one.amended for one in shortages})

    def place(self, order):
        number = f"PO{len(self.amazon.vendor.orders)}"
        lines = [
            line(key, amount, case_size=case_size, backorder_allowed=backorder_allowed)
            for key, (amount, case_size, backorder_allowed) in enumerate(order, 1)
        ]
        self.lines += [OrderLine(number, n + 1, SKUS[n], one) for n, one in enumerate(lines)]
        window = (WINDOW_OPENS, WINDOW_OPENS + 1 + len(self.lines) % 3)
        return place(self.amazon, number, lines, hours_ago=0, window_days=window)

    def import_stock(self, cells):
        self.clock.shift(2)
        self.cells = cells
        self.files += 1
        for one in self.lines:
            one.shipped_before_file = one.shipped
        rows = ["SKU,ASIN,Title,Warehouse,Available,Restock date"]
        for key, (sku, (*figures, days)) in enumerate(zip(SKUS, cells, strict=True), 1):
            known = [figure for figure in figures if figure is not None]
            restock_on = None if days is None else day_in(days)
            self.shelves[sku] = Shelf(sum(known) if known else None, known == figures, restock_on)
            if self.nets_out and known:
                today = timezone.localdate()
                same = [one for one in self.lines if one.sku == sku]
                ordered = sum(max(one.in_effect.due(today) - one.shipped, 0) for one in same)
                figures[figures.index(known[0])] -= ordered
            for warehouse, figure in zip(("Reno", "Columbus"), figures, strict=True):
                row = (sku, f"B0TEST{key:04}", f"File {self.files}", warehouse, figure, restock_on)
                rows.append(",".join("" if cell is None else str(cell) for cell in row))
        import_file("\n".join(rows), "--nets-out", "yes" if self.nets_out else "no")

    def review(self):
        send_all(self.client, REVIEW)

    def refused_review(self):
        """Of one PO: a failure that names no PO would leave a whole batch in doubt."""
        if ticked := reviewed(self.client)["orders"][:1]:
            self.amazon.faults.on("transaction_fails")
            self.client.post(REVIEW, {"orders": ticked})

    def command(self):
        run("acknowledge", "--send", "--allow-rejections")

    def deliver(self, action):
        """Runs the action and the outbox. Returns the lines that Amazon took, each as it was."""
        entries = {one: len(one.at_amazon.history) for one in self.lines}
        self.amazon.vendor.ledger.clear()
        action()
        self.sync(send)
        items = {
            (request["purchaseOrderNumber"], int(item["itemSequenceNumber"])): item
            for request in self.amazon.vendor.ledger
            for item in request["items"]
        }
        before = {}
        for one in self.lines:
            if len(one.at_amazon.history) > entries[one]:
                before[one] = one.in_effect
                one.answer = parts_of(items[one.number, one.key])
                gone = min(one.shipped - one.shipped % one.case_size, one.ordered)
                assert one.answer.accepted >= gone, "shipped units were amended"
        return before

    def sync(self, jobs):
        self.clock.shift(2)
        jobs()


def day_in(days):
    return timezone.localdate() + timedelta(days=days)


@pytest.mark.parametrize("number", range(SEEDS))
def test_no_order_of_events_promises_too_much_or_rejects_without_need(
    number, amazon, vendor, staff
):
    """Hypothesis tries its simplest sequence, then a random one, then mostly variants of that.

    So many seeds with two sequences each cover more than one seed with many. Shrinking is off,
    as it would take many minutes.
    """
    notices.set_up(vendor)
    run_state_machine_as_test(
        seed(number)(lambda: VendorDays(amazon, staff)),
        settings=settings(max_examples=2, stateful_step_count=STEPS, phases=[Phase.generate]),
    )
