"""Claims and chargebacks: what our records show, disputes, recovery, alerts and totals."""

from datetime import timedelta
from decimal import Decimal

import time_machine
from django.test import Client
from django.utils import timezone

from sellerhub.alerts.models import Alert
from sellerhub.staff.models import AuditEntry, User
from sellerhub.ui import searching
from tests.support import accounts, po_exports, purchase_orders, remittances
from tests.support.accounts import client_limited_to
from tests.support.commands import export, run
from tests.support.deductions import listed, old, picture, remit, save, shortages, upload, url
from tests.support.pages import text_of
from vendor_invoices.models import Deduction, InvoiceLine, Payment, Proof
from vendor_orders.models import PurchaseOrder


def alerts(kind):
    run("sync", "deductions")
    return list(Alert.objects.open().filter(kind=kind).values_list("text", flat=True))


def at_risk(client):
    totals = client.get("/deductions/").context["table"].totals
    return {one.currency: str(one.value) for one in totals if one.is_sum}


def test_a_claim_takes_its_shortages_place_until_a_remittance_recovers_it(files, staff, user):
    po_exports.load(old(asn=10, received=7))
    save(staff, url(kind="shortage"), owner=user.pk)
    assert at_risk(staff) == {"USD": "13.50"}

    remit(files, "1", ("E-1", "45", "PO000001/XAA1/"), ("E-1SC", "-13.50"), days_ago=9)
    assert at_risk(staff) == {"USD": "13.50"}
    assert shortages("claimed") == [(True,)]
    assert listed("kind", "state", "verdict", "owner") == [
        ("shortage", "claimed", "not_received", user.username),
        ("shortage_claim", "open", "not_received", user.username),
    ]
    claim = url(kind="shortage_claim")
    assert "E-1 Part paid" in text_of(staff.get(claim))

    save(staff, claim, dispute_id=" dspt 12 ")
    assert listed("dispute_id", "dispute_state", "deadline_on")[1] == ("DSPT12", "filed", None)
    for text in ("dspt12", "e-1sc"):
        assert staff.get("/search/", {"q": text}).url == claim
    save(staff, claim, dispute_state="approved")

    remit(files, "2", ("E-1SCR", "13.50"), days_ago=5)
    assert listed("state", "value", "recovered")[1] == ("recovered", "0.00", "13.50")
    assert at_risk(staff) == {}

    remit(files, "3", ("E-1SCRSC", "-4.50"))
    assert listed("state", "value", "dispute_state")[1] == ("open", "4.50", "none")
    assert "claimed it again. Until then: dispute approved." in text_of(staff.get(claim))
    assert alerts("claim_new") == ["files has 1 new claim from Amazon, for 4.50 USD."]

    for payment in Payment.objects.all():
        staff.post(f"{payment.get_absolute_url()}remove/")
    assert listed("kind", "state") == [("shortage", "open")]


def test_each_verdict_comes_from_our_own_records(billed, amazon, vendor, staff):
    def verdicts():
        return dict(listed("kind", "verdict"))

    rows = [("INV7", "207"), ("INV7SC", "-18"), ("INV7PC", "-2"), ("9VCBSINV", "-5")]
    remit(vendor, "1", *rows)
    assert verdicts()["shortage_claim"] == "not_received"
    assert verdicts()["chargeback"] == "no_evidence"

    amazon.shipments.receive("S1")
    purchase_orders.sweep()
    assert verdicts()["shortage_claim"] == verdicts()["price_claim"] == "in_full"

    billed.change(1, cost="4.30")
    purchase_orders.sweep()
    assert InvoiceLine.objects.first().cost == Decimal("4.50")
    assert (verdicts()["shortage_claim"], verdicts()["price_claim"]) == ("in_full", "above_po")
    assert "4.30 USD 4.50 USD INV-7" in text_of(staff.get(url(kind="price_claim")))

    order = purchase_orders.stored().get_absolute_url()
    assert "B0TEST0002 36 36 36 36 INV-7 Part paid" in text_of(staff.get(f"{order}match/"))
    assert "Price claim INV7" in text_of(staff.get(order))


def test_a_claim_finds_a_po_that_comes_later_or_that_a_person_names(files, staff):
    remit(files, "1", ("A1SC", "-9", "PO000001/XAA1/"), ("B1SC", "-13.50"))
    po_exports.load(old(received=8), old("PO000002", received=7))
    assert at_risk(staff) == {"USD": "36.00"}
    page = url(number="B1")
    assert "PO PO000002 is short by exactly this amount" in text_of(staff.get(page))
    assert "This account has no PO NOPE" in text_of(save(staff, page, named_orders="nope"))
    save(staff, page, named_orders="po000002,")
    assert at_risk(staff) == {"USD": "22.50"}
    save(staff, page, named_orders="")
    assert at_risk(staff) == {"USD": "36.00"}


def test_alerts_are_grouped_and_currencies_stay_apart(files, staff):
    remit(files, "1", *((f"A{n}SC", "-10") for n in range(30)), days_ago=25)
    po_exports.load(old(received=7, cost=""))
    remit(files, "2", ("B1PC", "-7"), days_ago=100, currency="EUR")
    assert alerts("claim_new") == [
        "files has 31 new claims from Amazon, for 7.00 EUR and 300.00 USD."
    ]
    assert alerts("claim_deadline") == ["files has 30 claims for 300.00 USD to dispute by 19 Oct."]
    assert at_risk(staff) == {"EUR": "7.00", "USD": "300.00"}
    assert "At risk 1 0.00 0.00 0.00 7.00 7.00 EUR" in text_of(staff.get("/deductions/"))
    assert "Money at risk" in text_of(staff.get("/"))
    for alert in Alert.objects.filter(kind__startswith="claim"):
        assert "A29" in staff.get(alert.link).text

    staff.post("/alerts/dismiss/", {"all": ""})
    assert alerts("claim_new") == []
    ids = list(Deduction.objects.filter(currency="USD").values_list("pk", flat=True))
    staff.post("/deductions/change/", {"ids": ids, "write_off": ""})
    assert alerts("claim_deadline") == []
    assert at_risk(staff) == {"EUR": "7.00"}


def test_the_list_filters_and_sorts(files, staff):
    po_exports.load(old(received=7), old("PO000002", 2, days=20, received=1))
    remit(files, "1", ("A1SC", "-99"), ("A1SCR", "99"), ("7VCBSINV", "-20"), days_ago=30)

    def numbers(query):
        table = staff.get(f"/deductions/?{query}").context["table"]
        return [row.record.number for row in table.paginated_rows]

    assert numbers("") == ["PO000002", "7VCBSINV", "PO000001"]
    assert numbers("sort=-age") == ["PO000001", "7VCBSINV", "PO000002"]
    assert numbers("sort=deadline")[0] == "7VCBSINV"
    assert numbers("stage=recovered") == numbers("q=a1scr") == ["A1"]
    assert numbers("q=b0test0002") == numbers("q=po000002") == ["PO000002"]
    assert numbers("kind=chargeback") == ["7VCBSINV"]
    assert numbers("q=%00%20-") == []


def test_saving_undoes_no_colleagues_change(files, staff, user):
    remit(files, "1", ("A1SC", "-9"))
    page = url()
    earlier = staff.get(page)
    save(staff, page, dispute_id="DSPT1")
    save(staff, page, opened=earlier, owner=user.pk)
    assert listed("owner", "dispute_id", "dispute_state") == [(user.username, "DSPT1", "filed")]
    noted = staff.post(page, {"action": "note", "note": "<b>Ask</b> ODFL"}, follow=True)
    assert "&lt;b&gt;Ask&lt;/b&gt; ODFL" in noted.text


def test_another_accounts_deductions_are_not_seen_or_matched(files, staff):
    other = accounts.offline("other", "vendor", "")
    po_exports.load(old(received=7))
    remit(other, "1", ("A1SC", "-9", "PO000001/XAA1/"))
    page = url(kind="shortage")
    upload(staff, page, picture())
    client = client_limited_to(other)
    assert (at_risk(staff), at_risk(client)) == ({"USD": "22.50"}, {"USD": "9.00"})
    for hidden in (page, f"{page}evidence/", f"/deductions/proofs/{Proof.objects.get().pk}/"):
        assert client.get(hidden).status_code == 404
    assert "olga" not in staff.get(page).text


def test_an_open_claim_keeps_its_po_proof_and_notes_from_pruning(files, staff):
    po_exports.load(*(old(po, received=7, status="Closed") for po in ("PO000001", "PO000002")))
    remit(files, "1", ("A1SC", "-9", "PO000001/XAA1/"))
    upload(staff, url(number="PO000001"), picture())
    for number in ("A1", "PO000001", "PO000002"):
        staff.post(url(number=number), {"action": "note", "note": number})
    notes = AuditEntry.objects.filter(action="note").values_list("text", flat=True)
    with time_machine.travel(timezone.now() + timedelta(days=600)):
        run("prune")
        assert {"A1", "PO000001"} <= set(notes.all())
        assert [one.number for one in PurchaseOrder.objects.all()] == ["PO000001"]
        assert Proof.objects.count() == 1
        remit(files, "2", ("A1SCR", "9"))
    with time_machine.travel(timezone.now() + timedelta(days=1200)):
        run("prune")
    assert (export("deductions"), Proof.objects.count(), notes.count()) == ([], 0, 0)


def test_performance_shows_fill_rate_days_to_payment_and_recovery(files, staff):
    po_exports.load(old(days=30, accepted=8, received=6), old("RECENT", days=2, received=0))
    dated = timezone.localdate() - timedelta(days=40)
    rows = [("A1", "36", dated), ("A1SC", "-9"), ("A1SCR", "4")]
    remittances.pay(files, "1", *rows, on=timezone.localdate())
    context = staff.get("/performance/").context
    figures = dict(context["headlines"])["Receipts and payments"]
    headlines = {one.now.label: (one.now.text, one.now.note) for one in figures}
    assert headlines["Fill rate"] == ("75%", "")
    assert headlines["Days to payment"] == ("40", "")
    assert headlines["Deducted, USD"] == ("9", "4.00 USD recovered")
    charts = {chart.title: chart for chart, _ in context["charts"]}
    assert ("75%", "60%", "6") in [row[1:] for row in charts["Fill rate"].rows]
    assert charts["Days to payment"].rows[-1][1:] == ("40", "1")
    deducted = charts["Deducted against recovered, in USD"]
    assert deducted.rows[-1][1:] == ("9.00", "4.00")
    assert "A1" in staff.get(deducted.links.each[-1]).text


def test_a_viewer_gets_the_evidence_and_no_controls(files, staff):
    remit(files, "1", ("A1SC", "-9"))
    page, viewer = url(), Client()
    upload(staff, page, picture())
    viewer.force_login(User.objects.create_user("vera", role="viewer"))
    for address in (page, "/deductions/"):
        content = viewer.get(address).text.partition("<main")[2].partition("</main>")[0]
        assert "A1" in content
        assert 'method="post"' not in content
        assert "checkbox" not in content
    assert viewer.get(f"{page}evidence/").status_code == 200


def test_an_old_claim_is_found_by_its_invoice_number_in_any_case(files, staff, monkeypatch):
    monkeypatch.setattr(searching, "LATEST", 1)
    remit(files, "1", ("Old-1", "45"), ("Old-1SC", "-13.50"))
    remit(files, "2", ("New-2", "45"), ("New-2SC", "-13.50"))
    run("sync", "deductions")
    assert staff.get("/deductions/?q=old-1").text.count("data-row=") == 1
