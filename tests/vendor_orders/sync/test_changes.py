"""What Amazon changes after a person has decided, or after it has the answer."""

import pytest
from django.utils import timezone

from sellerhub.alerts.models import Alert
from tests.support.commands import export, run
from tests.support.pages import text_of
from tests.support.purchase_orders import NUMBER, Form, line, place, send, states, sweep
from tests.support.replaying import replayed
from tests.support.waiting import later
from tests.support.workbench import REVIEW, Opened, answers, reviewed, send_all, stock, terms

pytestmark = pytest.mark.usefixtures("vendor")
OUT = "TemporarilyUnavailable"


@pytest.fixture
@replayed
def order(amazon, vendor):
    placed = place(amazon, lines=[line(1), line(2)])
    sweep()
    stock(A=100, B=100)
    return placed


def test_a_manual_answer_does_not_accept_a_price_that_came_after_it(order, staff):
    terms("SKU,Agreed price\nA,4.60\n")
    Opened(staff, "A").press("pin")
    assert reviewed(staff)["orders"]
    order.change(1, cost="0.45")
    sweep()
    assert "Amazon changed this line after it was set by hand" in text_of(staff.get(REVIEW))
    assert not reviewed(staff)["orders"]
    Opened(staff, "A").press("proposed")
    assert reviewed(staff)["orders"]


def test_a_draft_typed_on_an_outdated_form_waits_until_it_is_saved_again(order, staff):
    form = Form(staff).type(1, accepted=10)
    order.change(1, cost="0.45")
    sweep()
    form.press("save")
    assert not reviewed(staff)["orders"]
    again = Form(staff)
    assert "Amazon changed this line after it was drafted" in text_of(again.page)
    again.press("save")
    assert reviewed(staff)["orders"]


def test_a_manual_answer_outlives_an_answer_that_was_withdrawn_until_it_is_cleared(order, staff):
    Opened(staff, "A").type(NUMBER, accept=3, rest=OUT).press()
    send_all(staff)
    order.change(2, amount=12)
    send()
    run("acknowledge")
    assert states() == ["withdrawn"]
    assert "7 rejected" in text_of(staff.get(REVIEW))
    Opened(staff, "A").press("unpin")
    send_all(staff)
    send()
    assert answers() == {(NUMBER, 1): (10, 0, 0), (NUMBER, 2): (12, 0, 0)}


def test_cron_never_answers_in_place_of_a_person_whose_answer_was_withdrawn(order, amazon, staff):
    Form(staff).type(1, rejected=10, reason=OUT).accept_all().press("send")
    order.change(2, amount=12)
    send()
    assert "Left for a person" in run("acknowledge", "--send", "--allow-rejections")
    assert amazon.vendor.ledger == []


@pytest.mark.parametrize(
    ("change", "words"), [({"amount": 0}, "Line 1, quantity"), ({}, "Ship-to: ABE8 → FTW1")]
)
def test_cancelling_or_moving_what_was_accepted_alerts(change, words, order, staff):
    def alerts():
        run("sync", "po-alerts")
        return list(Alert.objects.open().filter(kind="po_altered").values_list("text", flat=True))

    order.change(2, amount=0)
    sweep()
    with later(seconds=2):
        send_all(staff)
        send()
        assert alerts() == []
    with later(seconds=4):
        order.ship_to = order.ship_to if change else "FTW1"
        order.change(1, **change)
        sweep()
        assert [words in text for text in alerts()] == [True]
    with later(days=4):
        assert alerts() == []


def test_an_answer_from_vendor_central_replaces_ours_in_the_export_and_warns(order, staff):
    send_all(staff)
    send()
    with later(seconds=2):
        order.answer_elsewhere(timezone.now(), {1: 7})
        sweep()
        row = export("po-lines")[0]
        assert (row["accepted_eaches"], row["amazon_accepted_eaches"]) == (None, 3)
        review = Form(staff).type(1, accepted=2, rejected=8, reason=OUT).press("review")
        assert "This replaces an answer from Vendor Central" in text_of(review)


def test_the_form_and_its_review_show_a_cost_that_is_not_the_agreed_price(order, staff):
    terms("SKU,Agreed price\nA,5.25\n")
    form = Form(staff)
    assert "agreed 5.25" in text_of(form.page)
    assert "agreed 5.25" in text_of(form.press("accept-all"))


def test_the_review_says_when_a_blocked_po_keeps_what_another_rejects(order, amazon, staff):
    place(amazon, "LATER", [line(1)], window_days=(5, 9))
    sweep()
    stock(A=10, B=None)
    assert "Blocked POs reserve stock of A, which these acknowledgements reject" in text_of(
        staff.get(REVIEW)
    )
    assert "1 PO still needs acknowledging" in text_of(send_all(staff))
