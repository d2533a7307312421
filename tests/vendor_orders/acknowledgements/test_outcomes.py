"""Done means that Amazon agrees. Each state of a submission, and how it is reached."""

from datetime import timedelta

import pytest
from django.utils import timezone

from sellerhub.alerts.models import Alert
from sellerhub.errors import Problem
from sellerhub.outbox.models import Attempt, Submission
from tests.support.commands import run
from tests.support.pages import text_of
from tests.support.purchase_orders import Form, accept, place, send, states, stored, sweep
from tests.support.waiting import later
from vendor_orders.acknowledgements import record_check
from vendor_orders.line_values import LineAnswer, Record

SUBMIT = "submitAcknowledgement"
SHORT = {"accepted": 3, "rejected": 7, "reason": "TemporarilyUnavailable"}


@pytest.fixture
def three(amazon, vendor):
    orders = [place(amazon, number) for number in ("PO1", "PO11", "PO2")]
    sweep()
    for order in orders:
        accept(order.number)
    return orders


def page(staff):
    return text_of(staff.get(stored().get_absolute_url()))


def test_a_202_is_only_sent_until_the_record_shows_it(order, amazon, staff):
    amazon.vendor.processing_time = timedelta(minutes=5)
    accept()
    send()
    assert "Sent, not yet confirmed" in page(staff)
    attempt = Attempt.objects.get()
    assert (attempt.status, len(attempt.request_id)) == (202, 36)
    with later(minutes=6):
        send()
    assert states() == ["confirmed"]


@pytest.mark.parametrize("fault", ["throttle", "forbidden", "secret_expired"])
def test_a_reply_that_proves_nothing_happened_leaves_it_waiting(fault, order, amazon):
    amazon.faults.on(fault, operation=SUBMIT, times=None)
    accept()
    with later(minutes=6), pytest.raises(Problem):
        send()
    assert states() == ["pending"]
    assert "is still waiting to go" in Alert.objects.open().get().text
    amazon.faults.off()
    with later(minutes=7):
        send()
    assert (states(), len(amazon.vendor.ledger), Attempt.objects.count()) == (["confirmed"], 1, 2)


def test_an_expired_token_is_renewed_and_the_answer_goes_once(order, amazon):
    amazon.faults.on("token_expires", operation=SUBMIT)
    accept()
    send()
    assert (states(), len(amazon.vendor.ledger)) == (["confirmed"], 1)


def test_nothing_is_sent_while_the_po_cannot_be_reread(order, amazon, staff):
    accept()
    amazon.faults.on("hide_orders", times=None)
    send()
    assert (states(), amazon.vendor.ledger) == (["pending"], [])
    assert "Amazon has no such record" in page(staff)


def test_a_refusal_shows_on_its_line_and_the_form_keeps_the_answer(order, amazon, staff):
    amazon.vendor.processing_time = timedelta(minutes=5)
    accept()
    send()
    order.lines[1].cost = "1.00"
    amazon.vendor.catch_up(everything=True)
    send()
    assert states() == ["refused"]
    assert list(Submission.objects.get().findings) == ["2"]
    assert "netCost is missing or above" in page(staff)
    assert "was refused" in text_of(staff.get("/"))
    assert "10" in Form(staff).fields.values()
    link = Alert.objects.open().get().link
    assert staff.get(link).url == stored().get_absolute_url()
    staff.post(f"/submissions/{Submission.objects.get().pk}/dismiss/")
    assert not Alert.objects.open().exists()


def test_acknowledgements_are_batched_and_a_failure_falls_on_the_po_that_it_names(three, amazon):
    amazon.vendor.processing_time = timedelta(minutes=5)
    send()
    three[1].vendor_code = "OTHER"
    amazon.vendor.catch_up(everything=True)
    send()
    assert len(amazon.calls(SUBMIT)) == 1
    assert states() == ["confirmed", "refused", "confirmed"]


def test_a_batch_that_is_refused_whole_goes_again_one_by_one(three, amazon):
    amazon.faults.on("passing_400", operation=SUBMIT, times=2)
    send()
    assert states() == ["refused", "confirmed", "confirmed"]
    assert len(amazon.vendor.ledger) == 2


def test_a_failed_batch_that_names_no_po_leaves_each_unknown(three, amazon):
    amazon.faults.on("transaction_fails")
    send()
    assert states() == ["unknown"] * 3


def test_an_amendment_without_effect_differs_after_30_minutes(order, amazon, staff):
    accept()
    send()
    amazon.faults.on("no_effect")
    Form(staff).type(1, **SHORT).press("send")
    send()
    with later(minutes=29):
        send()
        assert states() == ["confirmed", "sent"]
    with later(minutes=31):
        send()
        assert states() == ["confirmed", "differs"]
        assert "Amazon's record shows 10 accepted" in page(staff)
        assert "does not show it" in Alert.objects.open().get().text
        order.answer_elsewhere(timezone.now(), {1: 7})
        send()
    assert states() == ["confirmed", "confirmed"]


@pytest.mark.parametrize("has_effect", [True, False])
def test_a_change_of_date_alone_is_never_called_confirmed(has_effect, order, amazon, staff):
    accept()
    send()
    if not has_effect:
        amazon.faults.on("no_effect")
    Form(staff).type(1, accepted_on=timezone.localdate() + timedelta(days=3)).press("send")
    send()
    assert states()[1] == ("unverifiable" if has_effect else "sent")
    with later(minutes=16):
        send()
    assert states()[1] == "unverifiable"


def test_an_amendment_restates_what_is_not_yet_confirmed(order, amazon, staff):
    amazon.faults.on("no_effect")
    accept()
    send()
    Form(staff).type(1, **SHORT).press("send")
    send()
    assert states() == ["superseded", "confirmed"]
    assert [line.history[-1].accepted for line in order.lines] == [3, 3]


def test_an_amendment_that_waited_past_48_hours_is_withdrawn(order, amazon, staff):
    accept()
    send()
    Form(staff).type(1, **SHORT).press("send")
    with later(hours=48):
        run("sync", "outbox")
    assert (states(), len(amazon.vendor.ledger)) == (["confirmed", "withdrawn"], 1)


def test_an_old_entry_that_happens_to_match_confirms_nothing():
    now = timezone.now()
    before = Record(answered=True, accepted=3, rejected=7, entries=2, newest_at=now)
    lagging = Record(answered=True, accepted=10, entries=1, newest_at=now - timedelta(hours=1))
    answers = {"1": LineAnswer(accepted=10)}
    assert not record_check.by_record(
        answers, {"1": before}, {"1": lagging}, is_processed=True
    ).state
