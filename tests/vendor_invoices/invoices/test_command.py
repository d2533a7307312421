"""The `invoice` command, as cron runs it."""

from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from sellerhub.alerts.models import Alert
from sellerhub.webhooks import subscriptions
from sellerhub.webhooks.models import Delivery
from tests.support import invoices, notices, purchase_orders
from tests.support.commands import export, run
from tests.support.invoices import invoiced, problems, states
from tests.support.notices import CASES, row
from tests.support.pages import queries
from tests.support.purchase_orders import NUMBER, line, send, sweep
from tests.support.shipments import accepted
from tests.support.waiting import later
from vendor_invoices.invoices import preflight, proposals
from vendor_orders.models import Address, Line, Pool, Product, VendorCode
from vendor_shipments.models import Shipment


def test_from_set_up_to_export_by_commands_alone(amazon, vendor, tmp_path, user):
    notices.accepted(amazon)
    sweep()
    url = "http://127.0.0.1:9/never-called"
    subscriptions.add("ERP", url, events=["invoice.sent"], accounts=None, user=user)
    terms = "--gs1-prefix=0614141 --ship-from=RENO --remit-to=ME --bill-to=AMAZONDE --net-days=60"
    more = "--tax-type=VAT --tax-rate=19 --case-cost=case --invoice-prefix=R/"
    discount = "--discount-percent=2 --discount-days=10"
    run("set_vendor_code", "VNDR1", "--account=factory", *f"{terms} {more} {discount}".split())
    (tmp_path / "addresses.csv").write_text(
        "Party id,Name,Address 1,City,Postal code,Country,Tax number\n"
        "RENO,Lager,Weg 1,Bonn,53111,DE,\n"
        "ME,Wir GmbH,Weg 2,Bonn,53111,DE,DE111111125\n"
        "AMAZONDE,Amazon,Weg 3,Ulm,89073,DE,DE136695976\n"
    )
    run("import_addresses", tmp_path / "addresses.csv", "--account=factory")
    rows = [row(), row(quantity=36, carton="2", ASIN=CASES)]
    assert notices.problems_of(tmp_path, rows, "--send") == ""

    assert run("invoice") == "S1: invoice R/000001, 69.62 USD. Draft.\n"
    assert (states(), invoiced(), amazon.invoices.ledger) == ({"R/000001": "draft"}, [0, 0], [])
    assert "S1: invoice R/000001, 69.62 USD. Sent" in run("invoice", "--account=factory", "--send")
    assert run("invoice", "--send") == "There is nothing to invoice.\n"
    notices.age(minutes=16)
    send()

    [sent], [exported] = amazon.invoices.ledger, export("invoices")
    assert len(amazon.invoices.accepted) == 1
    assert sent["taxDetails"][0]["taxAmount"]["amount"] == "11.12"
    assert sent["items"][1]["invoicedQuantity"] == {
        "amount": 3,
        "unitOfMeasure": "Cases",
        "unitSize": 12,
    }
    assert (
        sent["billToParty"]["taxRegistrationDetails"][0]["taxRegistrationNumber"] == "DE136695976"
    )
    assert sent["paymentTerms"] == {
        "type": "Basic",
        "netDueDays": 60,
        "discountPercent": "2",
        "discountDueDays": 10,
    }
    assert (
        exported.items()
        >= {
            "account": "factory",
            "shipment_id": "S1",
            "total": "69.62",
            "currency": "USD",
            "due_on": str(timezone.now().date() + timedelta(days=60)),
            "state": "unverifiable",
            "payment": "open",
        }.items()
    )
    assert invoiced() == [10, 36]
    event = Delivery.objects.get().data
    assert (event["invoice_number"], event["total"]) == ("R/000001", "69.62")
    assert event["items"][1] == {"po_number": NUMBER, "asin": CASES, "eaches": 36}


def test_each_broken_rule_is_named_and_takes_no_number(amazon, vendor, shipment):
    def says(text, **set_up):
        invoices.set_up(vendor, **{"tax_type": "", "tax_rate": None} | set_up)
        return text in problems()

    assert says("for a unit or a case", case_cost="")
    assert says("has no bill-to party", bill_to="")
    assert says("bill-to party OTHER has no address", bill_to="OTHER")
    assert says("remit-to party OTHER has no address", remit_to="OTHER", country="DE")
    assert says("has a tax type, but no tax rate", tax_type="ST")
    assert says("has a tax rate, but no tax type", tax_rate=5)
    assert says("states its VAT", country="DE", tax_number="DE1")
    assert says("PAYEE has no VAT number", country="DE", tax_type="VAT", tax_rate=19)
    assert says("India's GST", country="IN")
    assert says("discount, whose days", discount_percent=2, discount_days=31)
    VendorCode.objects.update(discount_percent=None)
    Line.objects.filter(key="1").update(currency="CAD")
    assert says("are in CAD and USD, and an invoice has one currency")
    Line.objects.filter(key="1").update(currency="USD", record_accepted=9)
    assert says("10 units would be invoiced, and only 9 are accepted")
    Line.objects.filter(key="1").update(record_accepted=10, cost=None)
    assert says("gives a cost above 0")
    assert (states(), amazon.invoices.ledger) == ({None: "draft"}, [])

    Line.objects.filter(key="1").update(cost=Decimal("4.50"))
    Address.objects.filter(party_id="AMAZONUS").update(city="")
    assert "AMAZONUS has no city" in problems()
    invoices.set_up(vendor, net_days=None, remit_to="OTHER")
    warnings = run("invoice", "--send")
    assert "has no payment days" in warnings
    assert "remit-to party OTHER has no address" in warnings
    assert states() == {"INV-000001": "sent"}


def test_a_product_has_its_own_rate(amazon, vendor, shipment):
    invoices.set_up(vendor, tax_type="ST", tax_rate=Decimal("8.875"))
    Product.objects.create(pool=Pool.objects.of(vendor), sku="UPC1", tax_rate=0)
    assert problems() == ""
    [accepted] = amazon.invoices.accepted.values()
    taxes = [(one["taxRate"], one["taxAmount"]["amount"]) for one in accepted.body["taxDetails"]]
    assert taxes == [("0", "0.00"), ("8.875", "14.38")]
    assert accepted.body["invoiceTotal"]["amount"] == "221.38"


def test_the_erps_number_is_used_once_and_the_series_goes_round_it(amazon, load):
    numbers = {"A": "inv 000002", "B": None, "C": None, "D": "INV/000001", "E": "inv-000002"}
    load([row(name, 1, Invoice_number=number) for name, number in numbers.items()], "--send")
    assert "Shipment E is not invoiced. The invoice number inv-000002 is taken" in problems()
    sent = [one["id"] for one in amazon.invoices.ledger]
    assert (sent, invoiced()) == (["inv 000002", "INV-000003", "INV-000004", "INV/000001"], [4, 0])


def test_a_number_that_ends_like_a_claims_is_warned_of(load):
    load([row(Invoice_number="77PC")], "--send")
    assert "77PC ends like a claim's" in run("invoice", "--send")
    assert states() == {"77PC": "sent"}


def test_it_waits_for_a_notice_that_is_refused_or_in_doubt(amazon, load):
    amazon.faults.on("transaction_fails")
    load([row("REFUSED", 1)], "--send")
    amazon.faults.on("drop_after", operation="SubmitShipmentConfirmations")
    load([row("LOST", 1)], "--send")
    load([row("PACKED", 1)])
    assert run("invoice", "--send").count("waits for its notice") == 2
    assert states() == {}


def test_a_notice_that_fails_at_the_last_moment_stops_its_invoice(amazon, load):
    amazon.vendor.processing_time = timedelta(hours=1)
    load([row()], "--send")
    amazon.faults.on("transaction_fails")
    amazon.vendor.catch_up(everything=True)
    assert "Amazon refused its notice" in problems()
    assert (amazon.invoices.ledger, invoiced()) == ([], [0, 0])


def test_a_cost_that_changes_before_sending_is_billed_anew_under_the_same_number(
    amazon, placed, shipment
):
    placed.change(1, cost="4.00")
    placed.answer_elsewhere(timezone.now())
    assert "Amazon changed a cost" in problems()
    assert (states(), amazon.invoices.ledger) == ({"INV-000001": "withdrawn"}, [])
    assert "INV-000001, 202.00 USD. Sent" in run("invoice", "--send")


def test_a_refused_invoice_goes_again_only_when_asked_and_under_a_new_number(amazon, shipment):
    amazon.faults.on("invoice_fails")
    assert problems().count("Not available") == 1
    assert "Invoice INV-000001 was refused" in problems()
    assert (len(amazon.invoices.ledger), invoiced()) == (1, [0, 0])
    assert Alert.objects.open().filter(kind="submission").exists()

    assert problems("--correct") == problems("--correct") == ""
    assert (states(), invoiced()) == ({"INV-000001": "refused", "INV-000002": "sent"}, [10, 36])
    assert not Alert.objects.open().filter(kind="submission").exists()


def test_a_new_number_from_the_erp_corrects_a_refused_invoice(amazon, load):
    load([row(Invoice_number="E1")], "--send")
    amazon.faults.on("invoice_fails")
    problems()
    assert "E1 is taken" in problems("--correct")
    load([row(Invoice_number="E2")])
    assert problems() == ""
    assert states() == {"E1": "refused", "E2": "sent"}


def test_a_correction_cannot_lower_invoiced_units(shipment, load):
    problems()
    lower = [row(quantity=9), row(quantity=36, carton="2", ASIN=CASES)]
    said = load(lower, "--send", "--replace")
    assert "INV-000001 bills 10 of B0TEST0001" in said
    assert "does not make credit notes" in said
    assert notices.shipped() == [10, 36]


def test_an_alert_is_open_while_a_shipment_waits_over_a_day(shipment):
    def alerts():
        run("sync", "invoice-alerts")
        return list(Alert.objects.open().filter(kind="not_invoiced").values_list("text", flat=True))

    assert alerts() == []
    with later(hours=25):
        assert alerts() == ["factory has 1 shipment shipped over a day ago and not invoiced: S1."]
        invoices.submit()
        assert alerts() == []


def test_proposing_takes_the_same_queries_for_one_shipment_and_for_many(amazon, load):
    notices.accepted(amazon, "OTHER", [line(3)])
    purchase_orders.sweep()
    load([row("A", 1), row("B", 1), row("C", 1, PO="OTHER", ASIN="B0TEST0003")], "--send")
    every = list(Shipment.objects.select_related("account", "notice"))

    def cost(shipments):
        return queries(lambda: preflight.check_all(proposals.of_all(shipments)))

    assert cost(every[:1]) == cost(every)


def test_it_bills_the_cost_that_was_acknowledged(amazon, placed, load):
    order = accepted(amazon, "OURS", [line(3)], window_kind="delivery")
    assert load([row(PO="OURS", ASIN="B0TEST0003")], "--send") == ""
    amazon.vendor.orders["OURS"].change(1, cost="4.00")
    sweep()
    assert order.lines.get().cost == Decimal("4.00")
    said = run("invoice", "--send")
    assert "45.00 USD. Sent" in said
    assert "but the PO says 4.00. Amazon may claim the difference" in said
