"""What remittances say about an invoice that was made here. Its total is 207.00."""

from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from sellerhub.alerts.models import Alert
from sellerhub.outbox.models import Submission
from tests.support import invoices
from tests.support.commands import export
from tests.support.pages import text_of
from tests.support.remittances import pay
from vendor_invoices.invoices import elsewhere
from vendor_invoices.models import Invoice
from vendor_invoices.remittances import overdue
from vendor_invoices.remittances.advice import Item


def states():
    [row] = export("invoices")
    return row["state"], row["payment"]


def alerts():
    overdue.watch(None)
    return [one.text for one in Alert.objects.open().filter(kind=overdue.KIND)]


def test_from_sent_to_paid_through_a_claim(shipment, vendor, staff):
    assert invoices.problems() == ""
    assert states()[1] == "open"
    discounted = Item("INV000001", Decimal(200), allowed=Decimal(7))
    pay(vendor, "1", discounted, ("INV000001SC", "-9"))
    assert states() == ("confirmed", "part_paid")
    [row] = export("receivables")
    assert (row["invoice_number"], row["invoiced"], row["paid"]) == (
        "INV-000001",
        "207.00",
        "191.00",
    )
    page = Invoice.objects.get().get_absolute_url()
    assert "Paid 191.00 USD Unpaid 9.00 USD" in text_of(staff.get(page))
    pay(vendor, "2", ("INV000001SCR", "9"))
    assert states() == ("confirmed", "paid")
    for text in ("Paid 200.00 USD Shipment", "Shortage claim, reversed", "Sent the invoice."):
        assert text in text_of(staff.get(page))


def test_a_remittance_that_comes_before_amazons_reply_confirms_it_later(shipment, vendor):
    invoices.submit()
    pay(vendor, "1", ("INV-000001", "207"))
    assert states() == ("pending", "paid")
    Submission.objects.filter(subject_kind="invoice").update(state="unknown")
    overdue.watch(None)
    assert states() == ("confirmed", "paid")


def test_overdue_alerts_only_once_the_payments_of_that_time_are_in(shipment, vendor, staff):
    invoices.problems()
    due = timezone.localdate() - timedelta(days=40)
    Invoice.objects.update(due_on=due)
    assert (states()[1], alerts()) == ("overdue", [])
    pay(vendor, "1", ("A", "1"), on=due - timedelta(days=20))
    pay(vendor, "2", ("B", "1"), on=due + timedelta(days=35))
    assert alerts() == []
    pay(vendor, "3", ("C", "1"), on=due + timedelta(days=4))
    assert "1 overdue invoice, for 207.00 USD" in alerts()[0]
    listed = staff.get(Alert.objects.get(kind=overdue.KIND).link).context["table"]
    assert [row.record.number for row in listed.rows] == ["INV-000001"]
    pay(vendor, "4", ("INV-000001", "207"))
    assert alerts() == []


def test_an_invoice_made_elsewhere_is_paid_when_amazon_says_nothing_remains(shipment, vendor, user):
    elsewhere.mark({shipment: "ERP/7"}, user=user)
    pay(vendor, "1", Item("ERP7", Decimal(100), remaining=Decimal(107)))
    assert states()[1] == "part_paid"
    pay(vendor, "2", ("ERP7", "107"))
    assert states()[1] == "paid"
    assert export("receivables")[0]["invoiced"] is None
