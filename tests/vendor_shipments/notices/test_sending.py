"""A notice from the review page to Amazon's word, and the days after."""

from datetime import timedelta

import pytest
from django.db.models import F
from django.urls import reverse
from django.utils import timezone

from sellerhub.alerts.models import Alert
from sellerhub.outbox.models import Submission
from sellerhub.staff.roles import Role
from sellerhub.webhooks import subscriptions
from sellerhub.webhooks.models import Delivery
from tests.support import notices, shipments
from tests.support.commands import run
from tests.support.notices import CARRIER, age, review, row, shipped, states, submit
from tests.support.pages import text_of
from tests.support.purchase_orders import NUMBER, send, stored, sweep
from tests.support.shipments import carton, pack
from tests.support.workbench import stock
from vendor_orders.models import PurchaseOrder
from vendor_shipments.models import Shipment
from vendor_shipments.notices import preflight
from vendor_shipments.packing import storing
from vendor_shipments.packing.layout import Layout
from vendor_shipments.planning import marking

SUBMIT = "SubmitShipmentConfirmations"


def page_of(staff, shipment):
    return text_of(staff.get(shipment.get_absolute_url()))


def lower(shipment, eaches):
    shipment.refresh_from_db()
    storing.save([storing.Packed(shipment, Layout((carton(stored(), {1: eaches}),)))], user=None)


def test_many_go_at_once_and_one_that_breaks_a_rule_keeps_what_was_typed(amazon, placed, staff):
    good, bad = (pack(stored(), [carton(stored(), {1: 5})]) for _ in range(2))
    url, fields = review(staff, good, bad, scac="odfl")
    page = staff.post(url, fields | {f"{good.pk}-pro": "771"})
    assert "Sending 1 notice." in text_of(page)
    assert "PRO number is missing" in text_of(page)
    assert (Shipment.objects.get(pk=bad.pk).scac, shipped()) == ("ODFL", [5, 0])

    assert "0 of 1 done" in text_of(submit(staff, bad, pro="772"))
    send()
    assert set(states().values()) == {"confirmed"}
    bills = [one["transportationDetails"]["billOfLadingNumber"] for one in amazon.shipments.ledger]
    assert bills == [good.identifier, bad.identifier]


def test_a_mistyped_number_is_not_also_called_missing(placed, staff):
    page = text_of(submit(staff, pack(stored()), scac="toolong"))
    assert "A SCAC has 2 to 4 letters" in page
    assert "SCAC is missing" not in page


@pytest.mark.parametrize(
    ("kind", "days", "warning"),
    [
        ("ship", (3, 8), f"The ship date is before the window of PO {NUMBER}, which opens on"),
        ("ship", (-8, -3), f"The ship date is after the window of PO {NUMBER}, which ends on"),
        ("ship", (-1, 3), ""),
        ("delivery", (5, 8), ""),
    ],
)
def test_the_review_warns_of_a_date_outside_the_window(amazon, vendor, staff, kind, days, warning):
    notices.accepted(amazon, window_kind=kind, window_days=days)
    sweep()
    url, _ = review(staff, pack(stored()))
    page = text_of(staff.get(url))
    assert warning in page
    assert ("the window of" in page) == bool(warning)


def test_a_second_click_sends_nothing_more(amazon, draft, staff):
    url, fields = review(staff, draft, pro="99")
    first = staff.post(url, fields)
    assert staff.post(url, fields).url == first.url
    send()
    assert staff.post(url, fields).url == first.url
    send()
    assert len(amazon.shipments.ledger) == 1


def test_a_colleagues_change_stops_the_notice(draft, staff):
    url, fields = review(staff, draft)
    lower(draft, 7)
    assert "was changed after you opened it" in text_of(staff.post(url, fields))
    assert states() == {"S1": "draft"}


def test_the_reread_holds_back_a_notice_that_amazon_has_overtaken(amazon, placed, draft, staff):
    submit(staff, draft)
    assert shipped() == [10, 36]
    placed.change(1, amount=4)
    send()
    assert (states(), shipped(), amazon.shipments.ledger) == ({"S1": "withdrawn"}, [0, 0], [])
    assert "10 units packed, but only 4 accepted" in page_of(staff, draft)

    lower(draft, 4)
    submit(staff, draft)
    send()
    assert (states(), shipped()) == ({"S1": "confirmed"}, [4, 0])


def test_withdrawing_makes_it_a_draft_again(draft, staff):
    submit(staff, draft)
    withdraw = reverse("withdraw-submission", args=[Submission.objects.get().pk])
    assert "Shipment S1" in text_of(staff.post(withdraw, follow=True))
    assert (shipped(), Shipment.objects.get().departed_at) == ([0, 0], None)


def test_a_refused_notice_stays_shipped_and_goes_again_as_an_original(amazon, draft, staff):
    amazon.faults.on("transaction_fails")
    submit(staff, draft)
    send()
    assert (states(), shipped()) == ({"S1": "refused"}, [10, 36])
    assert Alert.objects.open().get().text.startswith("The notice of shipment S1 was refused")
    submit(staff, draft)
    send()
    assert [one["shipmentConfirmationType"] for one in amazon.shipments.ledger] == ["Original"] * 2
    assert (states(), Alert.objects.open().count()) == ({"S1": "confirmed"}, 0)
    history = page_of(staff, draft).partition("History")[2]
    assert (history.count("Sent the notice."), history.count("Refused by Amazon.")) == (2, 1)


def test_the_warehouse_is_told_who_sends_the_notice_and_sees_amazons_ids(draft, staff, user):
    stock(TENT=100)
    user.role_in_force = Role.WAREHOUSE
    user.save()
    assert "An operator sends each notice" in text_of(staff.get("/shipments/"))
    assert "An operator sends it." in page_of(staff, draft)
    assert "TENT B0TEST0001" in page_of(staff, draft)
    assert "TENT B0TEST0001" in text_of(staff.get(reverse("shipment-pack", args=[draft.pk])))


def test_what_left_last_is_listed_first(placed, staff):
    for name, days in (("TODAY", 0), ("EARLIER", 3)):
        one = pack(stored(), [carton(stored(), {1: 5})], identifier=name)
        marking.mark([one], at=timezone.now() - timedelta(days=days), user=None)
    lately = text_of(staff.get("/shipments/")).partition("Shipped lately")[2]
    assert lately.index("TODAY") < lately.index("EARLIER")


def test_no_word_is_unverifiable_until_receipts_explain_it(amazon, placed, staff):
    amazon.faults.on("stays_processing", times=None)
    for name, eaches in (("SIX", 6), ("FOUR", 4)):
        submit(staff, pack(stored(), [carton(stored(), {1: eaches})], identifier=name, **CARRIER))
    send()
    assert set(states().values()) == {"sent"}
    age(minutes=16)
    send()
    assert (set(states().values()), Alert.objects.open().count()) == ({"unverifiable"}, 0)
    amazon.shipments.receive("SIX")
    sweep()
    send()
    assert states() == {"SIX": "confirmed", "FOUR": "unverifiable"}


@pytest.mark.parametrize(
    ("fault", "state"),
    [
        ("odd_shipment_details", "confirmed"),
        ("hide_shipments", "unverifiable"),
        ("shipments_not_found", "unverifiable"),
        ("forbidden", "unverifiable"),
    ],
)
def test_amazons_list_confirms_a_collect_shipment_when_it_can(amazon, draft, staff, fault, state):
    Shipment.objects.update(arn="ARN1")
    amazon.faults.on("stays_processing")
    amazon.faults.on(fault, operation="GetShipmentDetails" * (fault == "forbidden"), times=None)
    submit(staff, draft)
    run("sync", "outbox")
    age(minutes=16)
    send()
    assert states() == {"S1": state}


@pytest.mark.parametrize("fault", ["drop_after", "drop_before"])
def test_only_a_person_sends_again_after_a_lost_reply(amazon, draft, staff, fault):
    amazon.faults.on(fault, operation=SUBMIT)
    submit(staff, draft)
    send()
    age(days=2)
    send()
    has_arrived = fault == "drop_after"
    assert (states(), len(amazon.shipments.ledger)) == ({"S1": "unknown"}, has_arrived)
    [shown] = staff.get(review(staff, draft)[0]).context["rows"]
    assert (shown.may_be_second, shown.is_ticked) == (True, False)

    if has_arrived:
        amazon.shipments.receive("S1")
        sweep()
    else:
        submit(staff, draft)
    send()
    assert (states(), len(amazon.shipments.ledger)) == ({"S1": "confirmed"}, 1)


def test_marking_a_shipment_whose_reply_was_lost_closes_its_alert(
    amazon, draft, staff, django_capture_on_commit_callbacks
):
    amazon.faults.on("drop_after", operation=SUBMIT)
    submit(staff, draft)
    send()
    assert Alert.objects.open().count() == 1
    with django_capture_on_commit_callbacks(execute=True):
        shipments.submit(staff, f"{reverse('shipment-mark')}?shipment={draft.pk}")
    assert (states(), shipped(), Alert.objects.open().count()) == ({"S1": "marked"}, [10, 36], 0)


def test_a_failure_days_later_is_found_however_often_sync_runs(amazon, draft, staff):
    amazon.vendor.processing_time = timedelta(days=9)
    submit(staff, draft)
    send()
    age(days=2)
    send()
    assert states() == {"S1": "unverifiable"}
    amazon.faults.on("transaction_fails")
    amazon.vendor.catch_up(everything=True)
    for _ in range(7):  # hours
        Submission.objects.update(next_step_at=F("next_step_at") - timedelta(hours=1))
        run("sync", "read-back")
    assert states() == {"S1": "refused"}


def test_sync_alone_confirms_by_receipts(amazon, load):
    amazon.vendor.processing_time = timedelta(minutes=5)
    assert load([row("QUICK", 4), row("QUIET", 36, ASIN=notices.CASES)], "--send") == ""
    assert set(states().values()) == {"sent"}
    amazon.faults.on("stays_processing", times=None)
    amazon.vendor.catch_up(everything=True)
    age(minutes=16)
    run("sync")
    assert set(states().values()) == {"unverifiable"}
    amazon.shipments.receive("QUIET")
    run("sync")
    assert states() == {"QUICK": "unverifiable", "QUIET": "confirmed"}


def test_a_direct_import_states_its_terms(amazon, draft, staff):
    terms = {"payment_method": "FOBPortOfCall", "containers": "1-40'HC"}
    PurchaseOrder.objects.update(import_details=terms)
    Shipment.objects.update(seal_number="SEAL7")
    submit(staff, draft)
    send()
    assert amazon.shipments.ledger[0]["importDetails"] == {
        "methodOfPayment": "FOBPortOfCall",
        "importContainers": "1-40'HC",
        "sealNumber": "SEAL7",
    }


def test_replace_lowers_the_departure_within_amazons_limits(amazon, draft, staff, monkeypatch):
    submit(staff, draft)
    send()
    lower(draft, 7)
    assert "Amazon's notice needs correcting" in page_of(staff, draft)
    with monkeypatch.context() as patch:
        patch.setattr(preflight, "BEFORE_LOWERING", [lambda _shipment, _eaches: ["It is billed."]])
        assert "It is billed." in text_of(submit(staff, draft))
    assert shipped() == [10, 36]

    submit(staff, draft)
    send()
    original, correction = amazon.shipments.ledger
    assert correction["shipmentConfirmationType"] == "Replace"
    assert correction["shippedDate"] == original["shippedDate"]
    assert (states(), shipped()) == ({"S1": "confirmed"}, [7, 0])

    lower(draft, 6)
    amazon.shipments.receive("S1")
    sweep()
    age(days=8)
    said = text_of(submit(staff, draft))
    assert "corrected for 7 days, and those have passed" in said
    assert "It has arrived" in said


def test_a_webhook_hears_once_when_amazon_takes_it(draft, staff, user):
    url = "http://127.0.0.1:9/never-called"
    subscriptions.add("ERP", url, events=["shipment.sent"], accounts=None, user=user)
    submit(staff, draft)
    assert not Delivery.objects.exists()
    send()
    data = Delivery.objects.get().data
    assert (data["shipment_id"], data["cartons"], data["is_correction"]) == ("S1", 4, False)
    assert data["items"][1] == {"po_number": NUMBER, "asin": notices.CASES, "eaches": 36}
