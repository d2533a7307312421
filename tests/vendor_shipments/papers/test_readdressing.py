"""Printed labels are outdated once an address on them changes."""

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from vendor_orders.models import Address
from vendor_orders.terms import editing
from vendor_shipments.models import Shipment


def test_only_a_change_to_what_a_drafts_labels_say_asks_for_new_ones(shipment, vendor, staff):
    def outdates(change):
        staff.get(f"/shipments/labels/?shipment={shipment.pk}&anyway&format=zpl")
        assert not Shipment.objects.get().are_labels_outdated
        change()
        return Shipment.objects.get().are_labels_outdated

    def save(party, **values):
        given = {"party_id": party, "line1": "1 Mill Street", **values}
        return lambda: editing.save_address(vendor, given, user=None)

    moved = [{"party_id": shipment.ship_to, "line1": "9 New Road", "country": "US"}]
    assert not outdates(save("RENO", tax_number="US1"))
    assert not outdates(save("DEPOT", name="Depot", country="US"))
    assert outdates(save("reno", city="Sparks"))
    assert outdates(lambda: editing.import_addresses(vendor, moved, name="a.csv", user=None))
    terms = {"ship_from": "DEPOT"}
    assert outdates(lambda: editing.set_terms(vendor, shipment.vendor_code, terms, user=None))
    depot = Address.objects.get(party_id="DEPOT")
    assert outdates(lambda: editing.remove_address(depot, user=None))
    Shipment.objects.update(departed_at=timezone.now())
    assert not outdates(save(shipment.ship_to))


def test_saving_an_address_reads_no_cartons(shipment, vendor):
    Shipment.objects.update(printed_revision=shipment.revision)
    with CaptureQueriesContext(connection) as captured:
        editing.save_address(vendor, {"party_id": "RENO", "line1": "2 Mill Street"}, user=None)
    assert Shipment.objects.get().are_labels_outdated
    assert not any("vendor_shipments_carton" in one["sql"] for one in captured)
