"""Reviewing, changing, sending and resolving invoices as a person does."""

import pytest
from django.urls import reverse
from django.utils import timezone

from sellerhub.alerts.models import Alert
from sellerhub.errors import Problem
from sellerhub.outbox.models import Submission
from tests.support import invoices, notices, papers
from tests.support.commands import export, run
from tests.support.invoices import invoiced, press_send, problems, states, ticks
from tests.support.notices import row
from tests.support.pages import fields_of, text_of
from tests.support.purchase_orders import NUMBER, line, send, stored, sweep
from vendor_invoices.models import Invoice
from vendor_orders.models import Mark
from vendor_orders.quantities import marks
from vendor_shipments.models import Shipment
from vendor_shipments.planning import marking

REVIEW = "/invoices/review/"


def save(client, shipment, **typed):
    url = reverse("invoice-draft", args=[shipment.pk])
    given = {name.replace("__", "-"): value for name, value in typed.items()}
    fields = fields_of(client.get(url)) | {"number": ""} | given
    return text_of(client.post(url, fields, follow=True))


def decide(client, decision, invoice=None):
    invoice = invoice or Invoice.objects.current().get()
    fields = {"decision": decision, "previous": invoice.submission_id or 0}
    return text_of(client.post(reverse("invoice-resolve", args=[invoice.pk]), fields, follow=True))


def test_all_are_sent_from_one_page_and_a_second_click_sends_nothing(amazon, load, staff):
    assert "No invoices yet" in text_of(staff.get("/invoices/"))
    load([row("S1", 4), row("S2", 6)], "--send")
    assert "2 shipments to invoice" in text_of(staff.get("/invoices/"))
    assert "To invoice 2 45.00 USD" in text_of(staff.get("/"))
    assert "Ready to send: 2 invoices, for 45.00 USD" in text_of(staff.get(REVIEW))
    ticked = ticks(staff)
    assert "Sending 2 invoices" in text_of(staff.post(REVIEW, ticked, follow=True))
    assert "not sent again: 2 shipments" in text_of(staff.post(REVIEW, ticked, follow=True))
    send()
    assert len(amazon.invoices.ledger) == len(amazon.invoices.accepted) == 2

    first = Invoice.objects.get(number="INV-000001")
    assert "Total 18.00 USD" in text_of(staff.get("/search/?q=inv 000001", follow=True))
    assert "INV-000001" in text_of(staff.get(stored().get_absolute_url()))
    assert "INV-000001" in text_of(staff.get(first.shipment.get_absolute_url()))
    listed = text_of(staff.get(f"/invoices/?q={NUMBER}&payment=open&stage=sent&sort=-total"))
    assert listed.index("27.00 USD") < listed.index("18.00 USD")
    assert staff.get("/invoices/?export=csv").status_code == 200


def test_what_changed_since_the_review_is_not_sent(vendor, shipment, staff):
    ticked = ticks(staff)
    invoices.set_up(vendor, case_cost="case")
    assert "It changed after you opened the page" in text_of(
        staff.post(REVIEW, ticked, follow=True)
    )
    assert states() == {}


def test_send_on_a_draft_saves_what_was_typed_and_sends_only_what_was_shown(shipment, staff):
    url = reverse("invoice-draft", args=[shipment.pk])
    freight = {"type__0": "Freight", "amount__0": "20"}
    page = save(staff, shipment, send=ticks(staff)["send"], **freight)
    assert "Not sent yet" in page
    assert "Send for 227.00 USD" in page
    assert not Submission.objects.filter(subject_kind="invoice").exists()

    fields = fields_of(staff.get(url)) | {"number": ""} | ticks(staff)
    assert "Sending 1 invoice" in text_of(staff.post(url, fields, follow=True))
    assert "not sent again" in text_of(staff.post(url, fields, follow=True))
    assert export("invoices")[0]["total"] == "227.00"


def test_weights_charges_and_allowances_reach_amazon_and_the_pdf(amazon, vendor, load, staff):
    notices.accepted(amazon, "CHEESE", [line(3, 2, "6.80", case_size=4, weight_unit="POUNDS")])
    sweep()
    invoices.set_up(vendor, tax_type="ST", tax_rate=10, case_cost="")
    load([row(quantity=8, PO="CHEESE", ASIN="B0TEST0003")], "--send")
    shipment = Shipment.objects.get()
    assert "needs the weight that left" in problems()
    weight = {f"weight__{stored('CHEESE').lines.get().pk}": "12.125"}

    assert "does not make credit notes" in save(staff, shipment, type__0="Freight", amount__0="-5")
    assert "Choose its type" in save(staff, shipment, amount__0="5")
    too_much = save(staff, shipment, type__0="Discount", amount__0="100", **weight)
    assert "The total must be above 0" in too_much
    freight = {
        "type__1": "Freight",
        "amount__1": "20",
        "description__1": "<b>Lorry",
        "tax_rate__1": "0",
    }
    assert "Send for 105.20 USD" in save(staff, shipment, amount__0="5", number="OWN-1", **freight)
    assert problems() == ""

    [sent] = [one.body for one in amazon.invoices.accepted.values()]
    assert (sent["id"], sent["invoiceTotal"]["amount"]) == ("OWN-1", "105.20")
    assert sent["items"][0]["invoicedQuantity"]["totalWeight"]["amount"] == "12.125"
    pdf = staff.get(reverse("invoice-pdf", args=[Invoice.objects.get().pk]))
    printed = papers.words(papers.pages(pdf.getvalue())[0])
    for text in ("OWN-1", "12.125 lb", "freight (<b>Lorry)", "AMAZONUS Inc", "105.20 USD"):
        assert text in printed


def test_marked_units_are_billed_only_when_ticked_and_then_stay_marked(amazon, placed, staff, user):
    marks.create({stored().lines.get(key="2"): 30}, at=timezone.now(), user=user)
    assert run("invoice", "--send") == "There is nothing to invoice.\n"
    assert "Tick at least one" in text_of(press_send(staff))
    press_send(staff, every=True)
    send()
    [accepted] = amazon.invoices.accepted.values()
    assert accepted.body["items"][0]["invoicedQuantity"]["unitOfMeasure"] == "Eaches"
    with pytest.raises(Problem, match="INV-000001 bills these units"):
        marks.undo(Mark.objects.get(), user=user)
    assert invoiced() == [0, 30]


def test_a_shipment_that_is_invoiced_elsewhere_is_left_alone(load, staff, user):
    load([row("S1", 4), row("S2", 6)], "--send")
    load([row("S3", 12, ASIN=notices.CASES)])
    first, second, packed = Shipment.objects.order_by("identifier")
    marking.mark([packed], at=timezone.now(), user=user)

    def mark(shipment, number):
        url = reverse("invoice-elsewhere", args=[shipment.pk])
        return text_of(staff.post(url, {"number": number}, follow=True))

    assert "has a letter or digit" in mark(first, "--")
    assert "is marked as invoiced elsewhere" in mark(first, "INV-000001")
    assert "has the invoice INV-000001 already" in mark(first, "OTHER")
    assert problems() == ""
    assert "SellerHub sent INV-000002, for shipment S2" in mark(packed, "inv000002")
    mark(packed, "INV-000001")
    with pytest.raises(Problem, match="cannot have fewer"):
        marking.unmark(packed, user=user)
    assert (states(), invoiced()) == ({"INV-000001": "elsewhere", "INV-000002": "sent"}, [10, 12])
    assert export("invoices")[0]["total"] is None
    assert staff.get(reverse("invoice-pdf", args=[first.invoices.get().pk])).status_code == 200

    assert "Invoice INV-000003 Draft" in decide(staff, "unmark", first.invoices.get())
    assert second.invoices.get().is_billed


def test_a_lost_reply_is_never_sent_again_by_itself(amazon, shipment, staff):
    amazon.faults.on("drop_after", operation="submitInvoices")
    assert "will not send it again by itself" in problems()
    assert problems("--correct") == ""
    notices.age(hours=2)
    send()
    assert (states(), len(amazon.invoices.ledger)) == ({"INV-000001": "unknown"}, 1)

    # The person overlooks it in Vendor Central, and Amazon refuses the copy.
    seen = Invoice.objects.get()
    decide(staff, "again", seen)
    assert "was dealt with after you opened it" in decide(staff, "again", seen)
    send()
    assert "Amazon may have the first" in text_of(staff.get(seen.get_absolute_url()))
    assert (problems("--correct"), ticks(staff, every=True), invoiced()) == (
        "",
        {"send": []},
        [10, 36],
    )
    decide(staff, "arrived")
    send()
    assert amazon.invoices.ledger == [amazon.invoices.ledger[0]] * 2
    assert states() == {"INV-000001": "unverifiable"}
    assert not Alert.objects.open().filter(kind="submission").exists()


def test_one_that_only_vendor_central_shows_as_rejected_gets_a_new_number(amazon, shipment, staff):
    amazon.faults.on("invoice_rejected_later")
    problems()
    assert "It takes the place of INV-000001" in decide(staff, "cancel")
    assert "was refused" in problems()
    assert ticks(staff) == {"send": []}
    press_send(staff, every=True)
    send()
    assert [number for _, number in amazon.invoices.accepted] == ["INV-000002"]
    assert (states(), invoiced()) == ({"INV-000001": "refused", "INV-000002": "sent"}, [10, 36])


def test_cron_leaves_what_a_person_withdrew(shipment, staff):
    press_send(staff)
    page = staff.post(
        reverse("withdraw-submission", args=[Submission.objects.latest("pk").pk]), follow=True
    )
    assert "Review it again" in text_of(page)
    assert "INV-000001 was withdrawn" in problems()
    press_send(staff, every=True)
    send()
    assert states() == {"INV-000001": "sent"}
