"""What reserves stock, and the amendments that follow when stock falls short."""

import re
import threading
from contextlib import suppress

import pytest
from django.utils import timezone

from sellerhub.alerts.models import Alert
from sellerhub.outbox import actions
from sellerhub.outbox.models import Submission
from tests.support.commands import run
from tests.support.pages import text_of
from tests.support.purchase_orders import Form, accept_all, line, place, send, states, stored, sweep
from tests.support.replaying import replayed
from tests.support.waiting import at_once, later
from tests.support.workbench import (
    AMENDMENTS,
    REVIEW,
    Opened,
    answers,
    column,
    import_file,
    reviewed,
    send_all,
    stock,
)
from tests.vendor_orders.support import restock_day
from vendor_orders.acknowledgements import acknowledging
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Pool, Product
from vendor_orders.stock import ledger

pytestmark = pytest.mark.usefixtures("vendor")
NETTED = ("--nets-out", "yes")


def free():
    """By the export, which reads line by line, and by the workbench, which sums what it can."""
    product = Product.objects.get(sku="A")
    summed = ledger.read(product.pool, also=[product.pk]).positions
    assert summed == ledger.of_products(product.pool, list(summed)).positions
    return column("free")["A"]


@pytest.fixture
@replayed
def order(amazon, vendor):
    placed = place(amazon, lines=[line(1)])
    sweep()
    return placed


@pytest.mark.parametrize(("options", "recount", "left"), [((), 100, 90), (NETTED, 90, 90)])
def test_a_promise_is_taken_off_once_whether_or_not_the_stock_level_nets_it_out(
    options, recount, left, order, staff
):
    stock(*options, A=100)
    send_all(staff)
    assert free() == 90
    send()
    stock(A=recount)
    assert free() == left
    with later(seconds=2):
        order.change(1, amount=6)
        sweep()
        assert free() == left + 4
        stock(A=recount + 4 * bool(options))
        assert free() == left + 4


def test_the_same_netted_file_again_does_not_forget_what_was_promised_since(order, staff):
    stock(*NETTED, A=100)
    send_all(staff)
    send()
    import_file("Item,On hand\nOTHER,1\n")
    assert "the same file as last time" in stock(A=100)
    assert free() == 90


def test_received_units_stop_being_promised_only_with_a_later_stock_file(order, staff):
    stock(A=100)
    send_all(staff)
    send()
    with later(seconds=2):
        order.lines[0].received, order.updated_at = 10, timezone.now()
        sweep()
        assert free() == 90
    with later(seconds=4):
        stock(A=90)
        assert (free(), column("promised")["A"]) == (90, 0)


def test_a_backorder_holds_the_first_stock_level_from_its_date(order, staff):
    stock(A=4, restock=restock_day(3))
    send_all(staff)
    send()
    assert (column("promised"), column("short")) == ({"A": 4}, {"A": 0})
    with later(days=3):
        stock(A=50)
        assert free() == 40


def test_an_answer_in_doubt_holds_its_units_and_a_refused_one_does_not(order, amazon, staff):
    stock(A=100)
    amazon.faults.on("transaction_fails")
    send_all(staff)
    send()
    assert (states(), free()) == (["refused"], 100)
    amazon.faults.on("drop_before", operation="submitAcknowledgement")
    send_all(staff)
    send()
    with later(hours=2):
        assert (states()[-1], free()) == ("unknown", 90)


def test_an_amendment_frees_units_only_once_amazon_confirms_it(order, staff):
    stock(A=100)
    send_all(staff)
    send()
    Form(staff).type(1, accepted=4, rejected=6, reason="TemporarilyUnavailable").press("send")
    assert free() == 90
    send()
    assert free() == 96


def test_an_answer_in_vendor_central_counts_and_withdraws_ours(order, amazon, staff):
    stock(A=100)
    send_all(staff)
    order.answer_elsewhere(timezone.now(), {1: 3})
    sweep()
    assert (states(), free()) == (["withdrawn"], 93)
    send()
    assert (amazon.vendor.ledger, reviewed(staff)["orders"]) == ([], [])


def test_the_form_refuses_more_than_is_free(order, staff):
    stock(A=6)
    for action in ("review", "send"):
        assert "takes 10 units of A, with 6 free" in text_of(Form(staff).accept_all().press(action))
    stock(A=None)
    accept_all(staff)
    assert states() == ["pending"]


@pytest.mark.postgresql
@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(("is_locked", "promised"), [(True, 10), (False, 20)])
def test_two_people_at_once_cannot_promise_the_same_units(
    is_locked, promised, amazon, staff, user, monkeypatch
):
    """Without the lock, as a control, they do."""
    place(amazon, "FIRST", [line(1)], hours_ago=2)
    place(amazon, "SECOND", [line(1)])
    sweep()
    stock(A=10)
    second, in_full = stored("SECOND"), {"1": LineAnswer(accepted=10)}
    first = {"orders": reviewed(staff)["orders"][:1]}
    both_have_checked, submit = threading.Barrier(2), actions.submit

    def submit_late(**values):
        with suppress(threading.BrokenBarrierError):  # with the lock, the other never gets here
            both_have_checked.wait(0.5 if is_locked else 60)
        return submit(**values)

    monkeypatch.setattr(actions, "submit", submit_late)
    if not is_locked:
        monkeypatch.setattr(Pool, "lock", lambda _pool: None)
    by_workbench, by_form = at_once(
        lambda: staff.post(REVIEW, first),
        lambda: acknowledging.submit(second, in_full, revision=1, previous=0, user=user),
    )
    assert by_workbench.status_code == 302
    assert isinstance(by_form, Submission | acknowledging.BreaksRules)
    assert column("promised") == {"A": promised}


@pytest.fixture
@replayed
def monday(amazon, staff, vendor):
    for number, amount in (("SMALL", 50), ("MEDIUM", 120), ("LARGE", 300)):
        place(amazon, number, [line(1, amount), line(2)])
    sweep()
    stock(A=500, B=30)
    send_all(staff)
    send()


def test_a_lower_stock_level_amends_the_fewest_pos(monday, amazon, staff):
    stock(A=270, B=30)
    assert "A is 200 units short" in Alert.objects.open().get().text
    page = text_of(staff.get(AMENDMENTS))
    assert re.search(r"LARGE ABE8, [^,]+ to [^,]+ 1 d 22 h left", page)
    assert "300 accepted → 100 accepted, 200 rejected" in page
    send_all(staff, AMENDMENTS)
    assert reviewed(staff, AMENDMENTS)["orders"] == []
    send()
    run("sync", "po-alerts")
    assert [len(one["items"]) for one in amazon.vendor.ledger[3:]] == [1]
    assert (states()[-1], column("promised")["A"]) == ("confirmed", 270)
    assert not Alert.objects.open().exists()


@pytest.mark.parametrize("options", [(), NETTED])
def test_saying_that_we_are_short_proposes_exactly_that_many(options, monday, staff):
    stock(*options, A=30 if options else 501, B=30)
    assert "only 470 units" in text_of(staff.post(AMENDMENTS, {"sku": "a", "units": 471}))
    staff.post(AMENDMENTS, {"sku": "a", "units": 350})
    send_all(staff, AMENDMENTS)
    assert len(states()) == 5
    assert sum(rejected for _, _, rejected in answers().values()) == 350


def test_after_48_hours_only_a_backorder_is_proposed(monday, staff):
    with later(hours=48):
        stock(A=270, B=30)
        assert "200 units cannot be" in text_of(staff.get(AMENDMENTS))
        stock(A=270, B=30, restock=restock_day())
        send_all(staff, AMENDMENTS)
        send()
        assert (answers()["LARGE", 1], states()[-1]) == ((100, 200, 0), "unverifiable")
        assert column("short")["A"] == 0


def test_an_answer_from_vendor_central_can_be_amended_for_a_shortage(order, staff):
    order.answer_elsewhere(timezone.now(), {1: 2})
    sweep()
    stock(A=5)
    send_all(staff, AMENDMENTS)
    send()
    assert (states(), order.lines[0].history[-1].accepted) == (["confirmed"], 5)


def test_amazons_change_shows_as_a_difference_and_keeps_what_was_promised(amazon, staff):
    order = place(amazon, "PO", [line(1), line(2), line(3), line(4)])
    sweep()
    stock(A=12, B=10, C=0, D=10)
    send_all(staff)
    send()
    order.change(1, amount=15)
    order.change(2, amount=4)
    order.change(3, amount=12)
    sweep()
    stock(A=12, B=10, C=99, D=10)
    assert "Changed by Amazon" in text_of(staff.get("/workbench/"))
    assert "Quantity: 10 units → 15 units" in text_of(Opened(staff, "A").page)
    send_all(staff)
    send()
    assert list(answers().values()) == [(12, 0, 3), (4, 0, 0), (0, 0, 12), (10, 0, 0)]
    assert (states(), len(amazon.vendor.ledger[1]["items"])) == (["confirmed"] * 2, 3)


@pytest.mark.parametrize(("rejected", "expected"), [(0, (15, 0, 0)), (3, (12, 0, 3))])
def test_what_amazon_adds_to_a_line_answered_in_vendor_central_is_open(
    rejected, expected, order, staff
):
    order.answer_elsewhere(timezone.now(), {1: rejected})
    sweep()
    stock(A=99)
    order.change(1, amount=15)
    sweep()
    send_all(staff)
    send()
    assert (list(answers().values()), states()) == ([expected], ["confirmed"])
