"""Nothing is sent twice, or sent stale. The simulator's ledger shows what was sent."""

import copy

import pytest
from django.utils import timezone

from sellerhub.alerts.models import Alert
from sellerhub.outbox.models import Submission
from tests.support.commands import run
from tests.support.pages import text_of
from tests.support.purchase_orders import Form, accept_all, place, send, states, stored, sweep
from tests.support.waiting import at_once, later
from tests.vendor_orders.support import colleague

SUBMIT = "submitAcknowledgement"

pytestmark = pytest.mark.usefixtures("order")


@pytest.mark.parametrize("worker_is_faster", [False, True])
def test_a_double_submit_sends_one(worker_is_faster, amazon, staff):
    form = Form(staff).accept_all()
    again = copy.copy(form)
    form.press("send")
    if worker_is_faster:
        send()
    assert "already submitted, and goes out once" in text_of(again.press("send"))
    send()
    assert len(amazon.vendor.ledger) == 1


def test_the_second_of_two_people_is_told_and_keeps_what_they_typed(amazon, staff):
    theirs = Form(colleague()).type(1, accepted=7, rejected=3, reason="TemporarilyUnavailable")
    theirs.type(2, accepted=3)
    accept_all(staff)
    send()
    assert "first acknowledged this PO meanwhile" in text_of(theirs.press("send"))
    assert "7" in theirs.fields.values()
    send()
    assert len(amazon.vendor.ledger) == 1


@pytest.mark.django_db(transaction=True)
def test_four_people_and_two_workers_at_once_send_one(amazon):
    forms = [Form(colleague(f"user{number}")).accept_all() for number in range(4)]
    pages = at_once(*(lambda form=form: form.press("send") for form in forms))
    assert [getattr(page, "status_code", page) for page in pages] == [200] * 4
    assert at_once(send, send) == [None, None]
    send()
    assert (len(amazon.vendor.ledger), states()) == (1, ["confirmed"])


def test_a_po_that_changed_while_the_form_was_open_is_shown_again(order, amazon, staff):
    form = Form(staff).accept_all()
    order.change(1, amount=8)
    sweep()
    page = text_of(form.press("send"))
    assert "The PO changed meanwhile, so nothing was sent" in page
    assert "quantity: 10 units → 8 units" in page
    send()
    assert (amazon.vendor.ledger, states()) == ([], [])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda order: order.change(1, cost="4.00"), "cost: 4.50 USD → 4.00 USD"),
        (lambda order: setattr(order, "ship_to", "FTW1"), "Ship-to: ABE8 → FTW1"),
        (lambda order: order.answer_elsewhere(timezone.now()), "answer: 10 accepted"),
    ],
)
def test_a_po_that_changed_unseen_is_withdrawn_and_holds_up_no_other(
    change, words, order, amazon, staff
):
    place(amazon, "OTHER")
    sweep()
    accept_all(staff)
    accept_all(staff, "OTHER")
    change(order)
    send()
    assert [one["purchaseOrderNumber"] for one in amazon.vendor.ledger] == ["OTHER"]
    assert states() == ["withdrawn", "confirmed"]
    assert words in Alert.objects.open().get().text


@pytest.mark.parametrize("fault", ["drop_after", "error_after"])
def test_a_lost_reply_is_resolved_by_reading_back(fault, amazon, staff):
    amazon.faults.on(fault, operation=SUBMIT)
    accept_all(staff)
    run("sync", "outbox")
    assert states() == ["unknown"]
    send()
    send()
    assert (len(amazon.vendor.ledger), states()) == (1, ["confirmed"])
    assert not Alert.objects.open().exists()


@pytest.mark.parametrize("fault", ["drop_before", "unavailable", "html_page"])
def test_a_request_in_doubt_is_only_ever_sent_again_by_a_person(fault, amazon, staff):
    amazon.faults.on(fault, operation=SUBMIT)
    accept_all(staff)
    send()
    with later(hours=3):
        send()
        assert (amazon.vendor.ledger, states()) == ([], ["unknown"])
        assert "may not have reached Amazon" in text_of(staff.get("/"))
        assert "Check the 1 submission in doubt" in text_of(staff.get("/workbench/progress/"))
        assert "Send again" in staff.get(stored().get_absolute_url()).text
        Form(staff).press("send")
        send()
    assert (len(amazon.vendor.ledger), states()) == (1, ["superseded", "confirmed"])
    assert not Alert.objects.open().exists()


def test_sending_again_is_withdrawn_if_the_first_has_arrived_after_all(amazon, staff):
    amazon.faults.on("drop_after", operation=SUBMIT)
    accept_all(staff)
    run("sync", "outbox")
    Form(staff).press("send")
    send()
    assert (len(amazon.vendor.ledger), states()) == (1, ["confirmed", "withdrawn"])
    assert not Alert.objects.open().exists()
    assert "Confirmed by Amazon" in staff.get("/purchase-orders/").text


def test_a_worker_that_died_while_sending_leaves_it_unknown(amazon, staff):
    accept_all(staff)
    Submission.objects.update(state="sending", sent_at=timezone.now())
    send()
    assert (amazon.vendor.ledger, states()) == ([], ["unknown"])


def test_none_follows_one_that_is_still_waiting_unless_that_is_withdrawn(amazon, staff):
    accept_all(staff)
    form = Form(staff).type(1, accepted="", rejected=10, reason="TemporarilyUnavailable")
    assert "wait for it, or withdraw it" in text_of(form.press("send"))
    staff.post(f"/submissions/{Submission.objects.get().pk}/withdraw/")
    form.press("send")
    send()
    assert (len(amazon.vendor.ledger), states()) == (1, ["withdrawn", "confirmed"])
    late = staff.post(f"/submissions/{Submission.objects.latest('pk').pk}/withdraw/", follow=True)
    assert "cannot be withdrawn" in text_of(late)
