"""Each of Amazon's rules stops a notice, and says why."""

from dataclasses import replace
from datetime import date, timedelta

from django.utils import timezone

from sellerhub.outbox.models import Submission
from tests.support.notices import CARRIER, submit
from tests.support.purchase_orders import send, stored
from tests.support.shipments import carton, pack
from vendor_orders.models import Address, Line, Pool, Product, PurchaseOrder, VendorCode
from vendor_shipments.models import Carton, Content, Mode, Shipment, Source
from vendor_shipments.notices import notice, preflight
from vendor_shipments.notices.findings import Rule
from vendor_shipments.notices.notice import OnSameBill


def broken(shipment, **fields):
    """The rules that would stop it, with these fields changed."""
    changed = Shipment.objects.get(pk=shipment.pk)
    vars(changed).update(fields)
    return [one.rule for one in preflight.check(notice.of(changed)) if one.blocks]


def test_dates_and_the_carriers_numbers(draft):
    now = timezone.now()
    assert broken(draft) == []
    assert broken(draft, shipped_at=now + timedelta(days=1)) == [Rule.DATES]
    assert broken(draft, shipped_at=now - timedelta(days=7, minutes=1)) == [Rule.DATES]
    assert broken(draft, shipped_at=now - timedelta(days=6)) == []
    assert broken(draft, delivery_at=now - timedelta(days=1)) == [Rule.DATES]
    assert broken(draft, scac="", pro="") == [Rule.CARRIER] * 2
    assert broken(draft, scac="UPS01") == [Rule.CARRIER]
    for number in ("7", "2027-01-31", "1/31/27", "2027-01-31 00:00:00"):
        assert broken(draft, bill_of_lading=number) == [Rule.BILL_OF_LADING]
    assert broken(draft, bill_of_lading="", source=Source.PACKING_LIST) == [Rule.BILL_OF_LADING]
    assert broken(draft, mode=Mode.SMALL_PARCEL) == [Rule.TRACKING_NUMBERS]
    PurchaseOrder.objects.update(window_kind="ship")
    assert (broken(draft), broken(draft, arn="1")) == ([Rule.ARN], [])


def test_a_late_notice_is_only_warned_of(draft):
    draft.shipped_at = timezone.now() - timedelta(hours=2)
    [finding] = preflight.check(notice.of(draft))
    assert (finding.rule, finding.blocks) == (Rule.IN_TIME, False)


def test_a_price_by_weight_is_only_warned_of(draft):
    Line.objects.filter(key="2").update(weight_unit="POUNDS")
    [finding] = preflight.check(notice.of(draft))
    assert ("B0TEST0002 by weight" in finding.text, finding.blocks) == (True, False)


def test_the_rules_of_a_country_follow_both_addresses(draft):
    Carton.objects.update(tracking_number="1Z1")
    parcel = {"mode": Mode.SMALL_PARCEL, "source": Source.PACKING_LIST, "bill_of_lading": ""}
    assert broken(draft, scac="", **parcel) == [Rule.CARRIER]
    Address.objects.update(country="DE")
    assert broken(draft, scac="", **parcel) == [Rule.BILL_OF_LADING]
    Address.objects.create(account=draft.account, party_id=draft.ship_to, country="US")
    assert broken(draft, scac="", **parcel) == [Rule.CARRIER, Rule.BILL_OF_LADING]
    Address.objects.update(postal_code="")
    assert broken(draft) == [Rule.SHIP_FROM_ADDRESS]
    VendorCode.objects.update(ship_from="")
    assert broken(draft) == [Rule.SHIP_FROM_ADDRESS]


def test_a_bill_of_lading_is_shared_only_on_one_truck(draft):
    def broken_beside(*others):
        found = preflight.check(replace(notice.of(draft), on_same_bill=others))
        return [one.rule for one in found]

    same = OnSameBill(0, "S0", draft.ship_to, timezone.now())
    assert broken_beside(*[same] * 99) == []
    assert broken_beside(*[same] * 100) == [Rule.ONE_DELIVERY]
    assert broken_beside(same._replace(ship_to="ONT8")) == [Rule.BILL_OF_LADING]


def test_changes_to_the_po_after_packing(draft):
    PurchaseOrder.objects.update(ship_to="ONT8")
    assert broken(draft) == [Rule.ONE_DELIVERY]
    PurchaseOrder.objects.update(ship_to="ABE8", state="Closed")
    assert broken(draft) == [Rule.WITHIN_ACCEPTED] * 2
    PurchaseOrder.objects.update(state="Acknowledged")
    Line.objects.filter(key="1").update(received_eaches=1)
    assert broken(draft) == [Rule.WITHIN_ACCEPTED]
    Line.objects.filter(key="2").update(unit_size=24)
    assert Rule.CARTONS_ADD_UP in broken(draft)


def test_pallets_ssccs_and_lots(placed, vendor):
    order = stored()
    cartons = [carton(order, {1: 5}, pallet="1"), carton(order, {1: 5})]
    mixed = pack(order, cartons, **CARRIER)
    assert broken(mixed) == [Rule.PALLETS_OR_LOOSE]
    Carton.objects.update(pallet=mixed.pallets.get(), sscc="")
    Product.objects.create(pool=Pool.objects.of(vendor), sku="UPC1", needs_lot=True)
    assert broken(mixed) == [Rule.SSCCS, Rule.LOTS]
    Content.objects.update(lot="A", expiry=date(2199, 1, 1))
    assert broken(mixed) == [Rule.SSCCS]
    Content.objects.filter(carton__number=2).update(carton=mixed.cartons.get(number=1), lot="B")
    assert broken(mixed) == [Rule.SSCCS, Rule.LOTS]


def test_an_id_is_not_sent_twice_in_a_year(draft, staff):
    submit(staff, draft)
    send()
    assert Rule.ID_IS_UNUSED in broken(draft, created_at=timezone.now())
    Submission.objects.update(created_at=timezone.now() - timedelta(days=366))
    assert Rule.ID_IS_UNUSED not in broken(draft, created_at=timezone.now())
