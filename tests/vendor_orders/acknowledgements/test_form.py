"""Acknowledging one PO through its form."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.staff.models import AuditEntry
from tests.support.commands import export
from tests.support.pages import text_of
from tests.support.purchase_orders import Form, accept_all, line, place, send, states, sweep

pytestmark = pytest.mark.usefixtures("vendor")
OUT_OF_STOCK = "TemporarilyUnavailable"


def answers():
    keys = ("accepted_eaches", "backordered_eaches", "rejected_eaches", "answer_state")
    return [tuple(row[key] for key in keys) for row in export("po-lines")]


def test_a_split_reaches_amazon_as_typed_and_is_confirmed(order, amazon, staff):
    day = timezone.localdate() + timedelta(days=20)
    form = Form(staff).type(1, accepted=5, backordered=3, backordered_on=day)
    review = text_of(form.type(1, rejected=2, reason=OUT_OF_STOCK).press("accept-all"))
    assert "41 units accepted, 3 units backordered, 2 units rejected" in review
    assert states() == []
    assert "Waiting to go" in text_of(form.press("send"))
    send()
    (sent,) = amazon.vendor.ledger
    eaches, cases = {"unitOfMeasure": "Eaches", "unitSize": 1}, {"unitOfMeasure": "Cases"}
    assert sent["items"][0]["itemAcknowledgements"] == [
        {"acknowledgementCode": "Accepted", "acknowledgedQuantity": {"amount": 5, **eaches}},
        {
            "acknowledgementCode": "Backordered",
            "acknowledgedQuantity": {"amount": 3, **eaches},
            "scheduledShipDate": f"{day}T12:00:00Z",
        },
        {
            "acknowledgementCode": "Rejected",
            "acknowledgedQuantity": {"amount": 2, **eaches},
            "rejectionReason": OUT_OF_STOCK,
        },
    ]
    assert sent["items"][1]["orderedQuantity"] == {"amount": 3, **cases, "unitSize": 12}
    assert answers() == [(5, 3, 2, "confirmed"), (36, 0, 0, "confirmed")]
    assert "Confirmed by Amazon" in staff.get(form.order.get_absolute_url()).text
    assert AuditEntry.objects.get(action="submitted").actor == "first"


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ({"accepted": "2.5"}, "whole number"),
        ({"accepted": "-1"}, "whole number"),
        ({"accepted": "9" * 30}, "whole number"),
        ({"accepted": '"><b>\x00'}, "whole number"),
        ({"accepted": 4}, "add up to 4, and Amazon ordered 3"),
        ({"accepted": 3, "cost": "1,250"}, "Write the cost like"),
        ({"accepted": 3, "cost": "NaN"}, "Write the cost like"),
        ({"backordered": 3, "backordered_on": "soon"}, "Write the date like"),
        ({"rejected": 3, "reason": "Because"}, "Choose a reason"),
        ({}, "Answer this line"),
    ],
)
def test_a_mistake_is_marked_on_its_line_and_what_was_typed_stays(typed, words, order, staff):
    form = Form(staff).type(1, accepted=10).type(2, **typed)
    before = dict(form.fields)
    first, second = form.press("send").text.split('<tbody id="line-')[1:]
    assert (words in first, words in second, "aria-invalid" in second) == (False, True, True)
    kept = [name for name in before if name.startswith(("accepted", "backordered", "cost"))]
    assert [form.fields[name] for name in kept] == [before[n].replace("\0", "\ufffd") for n in kept]
    assert states() == []


def test_a_warning_shows_in_the_review_and_does_not_block(amazon, staff):
    place(amazon, hours_ago=30)
    sweep()
    form = Form(staff).type(1, rejected=10, reason="ObsoleteProduct").type(2, cost="4,25")
    review = text_of(form.press("accept-all"))
    for words in ("6 h late", "rejected as discontinued", "1 line is rejected in full", "4.25 USD"):
        assert words in review
    form.press("send")
    send()
    assert states() == ["confirmed"]


def test_an_amendment_sends_the_changed_line_alone(order, amazon, staff):
    accept_all(staff)
    send()
    Form(staff).type(1, accepted=3, rejected=7, reason=OUT_OF_STOCK).press("send")
    send()
    assert [item["itemSequenceNumber"] for item in amazon.vendor.ledger[1]["items"]] == ["1"]
    assert answers() == [(3, 0, 7, "confirmed"), (36, 0, 0, "confirmed")]


def test_an_answer_from_vendor_central_can_be_amended_but_its_rejection_is_final(order, staff):
    order.answer_elsewhere(timezone.now(), {1: 10})
    sweep()
    form = Form(staff).type(1, accepted=10, rejected="")
    assert "rejected the first time" in text_of(form.press("send"))
    form.type(1, accepted="", rejected=10).type(2, accepted=1, rejected=2, reason=OUT_OF_STOCK)
    form.press("send")
    send()
    assert answers() == [(None, None, None, None), (12, 0, 24, "confirmed")]


def test_cancelled_lines_are_left_out_and_books_and_weights_keep_their_prices(amazon, staff):
    book = line(2, cost="9.00", list_price="10.00")
    book.asin = "123456789X"
    place(amazon, lines=[line(1, 0), book, line(3, weight_unit="POUNDS")])
    sweep()
    accept_all(staff)
    send()
    as_book, by_weight = amazon.vendor.ledger[0]["items"]
    assert (as_book["listPrice"]["amount"], as_book["discountMultiplier"]) == ("10.00", "0.9000")
    assert by_weight["netCost"] == {
        "currencyCode": "USD",
        "amount": "4.50",
        "unitOfMeasure": "POUNDS",
    }
    assert states() == ["confirmed"]


def test_a_po_of_a_thousand_lines_opens_and_submits(amazon, staff):
    place(amazon, lines=[line(number) for number in range(1, 1001)])
    sweep()
    accept_all(staff)
    send()
    assert len(amazon.vendor.ledger[0]["items"]) == 1000
    assert states() == ["confirmed"]


def test_a_draft_survives_a_closed_tab_and_goes_with_the_answer(order, staff):
    form = Form(staff).type(2, accepted=2)
    one_line = {name: text for name, text in form.fields.items() if text == "2" or "-" not in name}
    draft_url = reverse("draft", args=[form.order.pk])
    assert staff.post(draft_url, one_line).status_code == 204
    assert answers() == [(None, None, None, None), (24, 0, 0, "draft")]
    reopened = Form(staff).type(2, rejected=1, reason=OUT_OF_STOCK)
    reopened.accept_all().press("send")
    assert staff.post(draft_url, one_line).status_code == 409
    assert answers() == [(10, 0, 0, "pending"), (24, 0, 12, "pending")]


@pytest.mark.parametrize("change", [{"application": None}, {"active": False}])
def test_an_account_that_cannot_send_says_so_and_queues_nothing(change, order, staff):
    Account.objects.update(**change)
    assert "nothing goes to Amazon" in text_of(Form(staff).page)
    assert "nothing goes to Amazon" in text_of(accept_all(staff))
    assert states() == []
