"""Importing by page, finding a payment, and removing it."""

from pathlib import Path

from django.core.files.uploadedfile import SimpleUploadedFile

from sellerhub.staff.models import AuditEntry
from tests.support.pages import fields_of, text_of
from tests.support.remittances import as_csv
from vendor_invoices.models import Payment, Receivable

IMPORT = "/invoices/payments/import/"
SAMPLE = Path(__file__).parents[2] / "cases" / "remittances" / "us_payments.xlsx"


def upload(client, account, content):
    return client.post(IMPORT, {"account": account.pk, "file": SimpleUploadedFile("p", content)})


def press(client, page, action, **changes):
    return client.post(IMPORT, {**fields_of(page), **changes, "action": action}, follow=True)


def test_from_a_file_to_its_payments_and_back(staff, account):
    assert "No payments yet" in text_of(staff.get("/invoices/payments/"))
    page = upload(staff, account, SAMPLE.read_bytes())
    assert "Import 2 payments" in text_of(page)
    assert not Payment.objects.exists()
    assert "2 payments imported, with 10 rows." in text_of(press(staff, page, "import"))
    assert "2 already imported" in text_of(press(staff, page, "import"))

    found = staff.get("/search/", {"q": "410000102"}, follow=True)
    assert "INV-1001SCR Shortage claim, reversed" in text_of(found)
    assert "410000101" not in text_of(staff.get("/invoices/payments/", {"q": "inv1003"}))
    claimed = text_of(staff.get("/invoices/receivables/", {"claim": "shortage"}))
    assert "2,280.00 USD 120.00 USD" in claimed
    assert "INV-1002" not in claimed

    url = f"{found.redirect_chain[-1][0]}remove/"
    assert "Remove this payment of 730.25 USD?" in text_of(staff.get(url))
    staff.post(url)
    assert Receivable.objects.get(key="INV1001").paid == 2040
    assert AuditEntry.objects.filter(action__regex="remittance_imported|payment_rem").count() == 2


def test_a_chosen_column_is_remembered_and_a_wrong_total_is_shown(staff, account):
    def content(amount):
        text = as_csv([("1", "2026-03-04", "USD", "5.00")], [("1", "A", amount)])
        return text.replace("Amount Paid", "Betrag").encode()

    page = press(staff, upload(staff, account, content("5.00")), "preview", column_paid="Betrag")
    assert "1 payment imported" in text_of(press(staff, page, "import"))
    assert "add up to 4.00 USD" in text_of(upload(staff, account, content("4.00")))
