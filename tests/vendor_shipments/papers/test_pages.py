"""Printing labels and papers from the pages."""

import html
import re

import pytest
from django.urls import reverse

from sellerhub.staff.roles import Role
from tests.support import papers
from tests.support.pages import text_of
from tests.support.purchase_orders import NUMBER, line
from tests.support.shipments import accepted, carton, pack, set_terms
from vendor_orders.models import Address, Product
from vendor_shipments.models import Shipment, Source
from vendor_shipments.papers import printing
from vendor_shipments.planning import editing


def url(paper, *shipments):
    return f"/shipments/{paper}/?" + "&".join(f"shipment={one.pk}" for one in shipments)


def printed(client, address):
    reply = client.get(address)
    assert reply["Content-Type"] == "application/pdf"
    return [papers.words(page) for page in papers.pages(reply.getvalue())]


def link(page, words):
    return html.unescape(re.search(rf'href="([^"]+)">\s*{words}\s*<', page.text)[1])


def test_the_packing_slip_lists_each_line_and_each_carton(shipment, staff):
    [slip] = printed(staff, url("packing-slip", shipment))
    assert "Acme Outdoor Inc. 1 Mill Street" in slip
    assert f"{NUMBER} B0TEST0002 UPC2 TEA Green tea 36 3 cases Total 46" in slip
    sscc = shipment.cartons.get(number=3).sscc
    assert f"3 1 {sscc} {NUMBER} B0TEST0002 Expires 2031-05-31, Lot L7 12" in slip
    assert f"{shipment.pallets.get().sscc} 3" in slip


def test_the_bill_of_lading_has_the_carriers_numbers_and_the_load(shipment, staff):
    [bill] = printed(staff, url("bill-of-lading", shipment))
    for words in ("Carrier Old Dominion SCAC ODFL PRO number 0771234", "reference) 55012"):
        assert words in bill
    assert "Cartons 3 Pallets 1, not stackable Weight, without pallets 37.5 lb 17.0 kg" in bill
    assert f"{NUMBER} 3 46 Total 3 46" in bill


def test_the_pick_list_counts_units_of_the_sku_and_joins_like_cartons(shipment, staff):
    [picks] = printed(staff, url("pick-list", shipment))
    assert "MUG Enamel mug 20" in picks
    assert "TEA Green tea Expires 2031-05-31, Lot L7 24 Total 56" in picks
    assert f"2 to 3 1 TEA {NUMBER} Expires 2031-05-31, Lot L7 12" in picks


def test_each_shipments_paper_starts_a_page_and_loses_no_row(shipment, amazon, staff):
    big = accepted(amazon, "BIG", [line(1, 70)])
    long = pack(big, [carton(big, {1: 1})] * 70, identifier="S-2")
    Product.objects.update(title="<b>東京 & " + "long " * 2000)
    first, *others = printed(staff, url("packing-slip", shipment, long))
    assert "Packing slip S-1 · page 1 of 1" in first
    assert "<b>東京 & long" in first
    assert f"Packing slip S-2 · page {len(others)} of {len(others)}" in others[-1]
    assert all("Carton Pallet SSCC PO" in page for page in others)
    ssccs = long.cartons.order_by("number").values_list("sscc", flat=True)
    assert re.findall(r"\d{18}", " ".join(others)) == list(ssccs)


@pytest.mark.parametrize(("role", "counts"), [(Role.WAREHOUSE, True), (Role.VIEWER, False)])
def test_labels_count_as_printed_once_the_warehouse_has_them(role, counts, shipment, staff, user):
    user.role_in_force = role
    user.save()
    staff.force_login(user)
    reply = staff.get(url("labels", shipment) + "&format=zpl")
    assert reply.getvalue().count(b"^XZ") == 4
    assert reply["Content-Disposition"] == 'attachment; filename="Labels S-1.zpl"'
    assert bool(Shipment.objects.get().printed_revision) == counts


def test_a_missing_address_is_asked_for_once_and_leads_back(order, staff):
    two = [pack(order, [carton(order, {1: 5})]) for _ in range(2)]
    Address.objects.filter(party_id=order.ship_to).delete()
    asking = staff.get(url("labels", *two))
    assert text_of(asking).count(f"{order.ship_to} has no address") == 1
    assert not Shipment.objects.filter(printed_revision__gt=0).exists()
    assert len(printed(staff, link(asking, "Print what there is"))) == 2
    address = {"name": "Amazon", "line1": "9 Dock Road", "country": "US"}
    ready = staff.post(link(asking, "Add its address"), address, follow=True)
    assert "Nothing is missing" in text_of(ready)
    assert "9 Dock Road" in printed(staff, link(ready, "Print"))[1]


def test_a_shipment_without_ssccs_gets_papers_and_no_labels(order, staff):
    labelled = pack(order, [carton(order, {1: 5})])
    set_terms(order, gs1_prefix="")
    bare = pack(order, [carton(order, {1: 5})])
    assert "Print what" not in text_of(staff.get(url("labels", bare) + "&anyway"))
    asking = staff.get(url("labels", labelled, bare))
    assert f"{bare} has no SSCCs" in text_of(asking)
    assert len(printed(staff, link(asking, "Print what there is"))) == 1
    assert len(printed(staff, url("packing-slip", bare))) == 1


def test_a_bill_of_lading_names_what_would_get_the_load_refused(order, staff):
    Product.objects.filter(sku="TEA").update(carton_weight=None)
    asking = staff.get(url("bill-of-lading", pack(order)))
    assert "has no carrier" in text_of(asking)
    assert "TEA has no carton weight" in text_of(asking)
    assert "MUG" not in text_of(asking)
    [bill] = printed(staff, link(asking, "Print what there is"))
    assert f"Bill of lading number {Shipment.objects.get()}" in bill
    assert " kg" not in bill


def test_a_request_that_cannot_be_printed_says_why(shipment, staff):
    assert "Tick at least one" in text_of(staff.get(url("labels"), follow=True))
    wrong = staff.get(url("labels", shipment) + "&format=doc", follow=True)
    assert "format is not one that labels have" in text_of(wrong)
    Shipment.objects.update(carton_count=printing.MOST_CARTONS + 1)
    assert "20,000 at most" in text_of(staff.get(url("pick-list", shipment), follow=True))


def test_a_listed_shipment_borrows_no_number_for_its_bill_of_lading(shipment, staff):
    Shipment.objects.update(bill_of_lading="", source=Source.PACKING_LIST)
    url = f"{reverse('shipment-bill-of-lading')}?shipment={shipment.pk}"
    assert "S-1 has no bill of lading number" in text_of(staff.get(url))
    [page] = papers.pages(b"".join(staff.get(f"{url}&anyway").streaming_content))
    assert "Bill of lading number S-1" not in papers.words(page)


def test_another_bill_of_lading_outdates_pallet_labels(shipment, user):
    papers.labels(shipment, "--format=zpl")
    editing.set_details(shipment, {"bill_of_lading": "BOL-10"}, None, user=user)
    assert Shipment.objects.get().are_labels_outdated
