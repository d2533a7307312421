"""Labels, read back from their pixels and from their ZPL."""

import itertools
import re

import pytest

from sellerhub.errors import Problem
from tests.support import papers
from tests.support.commands import run
from tests.support.pages import queries
from tests.support.papers import labels
from tests.support.purchase_orders import NUMBER
from tests.support.shipments import PREFIX, accepted, carton, pack, set_terms
from vendor_orders.models import Address, Product
from vendor_shipments.models import Carton, Content, Pallet, Shipment

COMMANDS = "^XZ~JR\\&_5E><b>&amp;"
LONG = "Владивосток Ελλάδα 東京都 서울 مستودع 🏕 " + "W" * 150


def stored_ssccs():
    rows = [*Carton.objects.order_by("number"), *Pallet.objects.order_by("number")]
    return [f"00{row.sscc}" for row in rows]


def test_each_label_scans_as_gs1_128_and_says_what_it_is_on(shipment):
    pdf = labels("s-1")
    assert papers.ssccs(pdf) == stored_ssccs()
    mixed, single, _, pallet = pages = papers.pages(pdf)
    assert {page.get_size() for page in pages} == {(288, 432)}
    assert ("]C0", NUMBER) in papers.barcodes(single)
    for words in ("Reno NV 89501", "705 Boulder Drive", "BOL-9", "0771234", f"PO {NUMBER}"):
        assert words in papers.words(single)
        assert words in papers.words(pallet)
    assert "B0TEST0002 Item UPC2 SKU TEA Expires 2031-05-31, Lot L7" in papers.words(single)
    assert "CARTON 2 of 3 UNITS 12" in papers.words(single)
    assert "MIXED SKUS" in papers.words(mixed)
    assert "PALLET 1 of 1 CARTONS ON PALLET 3" in papers.words(pallet)


def test_zpl_and_a_reprint_carry_the_same_ssccs(shipment):
    zpl = labels("S-1", "--format=zpl").decode()
    assert re.findall(r"\^BY4\^BCN,256,N,N,N\^FD>;>8(\d{20})\^FS", zpl) == stored_ssccs()
    assert (zpl.count("^XA^CI28^PW812^LL1218"), zpl.count("^XZ")) == (4, 4)
    assert labels("S-1", "--format=zpl").decode() == zpl
    finer = labels("S-1", "--format=zpl", "--dpi=300", "--only=pallets").decode()
    assert re.findall(r"\^BY6.*>8(\d{20})", finer) == stored_ssccs()[-1:]


def write_everywhere(text):
    Address.objects.update(name=text, line1=text, line2=text, city=text[:100])
    Product.objects.update(title=text)
    Content.objects.filter(lot="L7").update(lot=text[:128])
    Carton.objects.update(name=text[:128], tracking_number=text[:128])
    Shipment.objects.update(carrier_name=text[:100], bill_of_lading=text[:128], arn=text[:128])


def test_text_cannot_become_a_command(shipment):
    plain = labels("S-1", "--format=zpl").decode()
    write_everywhere(f"{COMMANDS}\r\né")
    Content.objects.update(line=None, po_number="A>8^B")
    zpl = labels("S-1", "--format=zpl").decode("ascii")
    assert set(re.findall(r"[\^~]..", zpl)) == set(re.findall(r"[\^~]..", plain))
    assert zpl.count("^XZ") == 4
    assert "^FH_^FD_5EXZ_7EJR_5C_26_5F5E_3E_3Cb_3E_26amp_3B _C3_A9^FS" in zpl
    assert "^FD>:A_3E08_5EB^FS" in zpl
    assert f"{COMMANDS} é" in papers.words(papers.pages(labels("S-1"))[0])


def test_long_text_in_any_script_stays_on_the_label_and_apart(shipment):
    write_everywhere(LONG)
    pdf = labels("S-1")
    assert papers.ssccs(pdf) == stored_ssccs()
    for page in papers.pages(pdf):
        assert "Владивосток Ελλάδα 東京都 서울" in papers.words(page)
        boxes = papers.text_boxes(page)
        assert all(8 < x0 <= x1 < 280 and 4 < y0 <= y1 < 428 for x0, y0, x1, y1 in boxes)
        for one, other in itertools.combinations(boxes, 2):
            wide = min(one[2], other[2]) - max(one[0], other[0])
            high = min(one[3], other[3]) - max(one[1], other[1])
            assert min(wide, high) < 1


def test_a_label_shows_five_pos_and_counts_the_rest(order):
    shipment = pack(order, [carton(order, {1: 1}, pallet="1")] * 6)
    numbers = [f"7ABCDEF{n}" for n in range(6)]
    for content, number in zip(Content.objects.all(), numbers, strict=True):
        Content.objects.filter(pk=content.pk).update(line=None, po_number=number)
    [page] = papers.pages(labels(shipment, "--only=pallets"))
    scanned = {text for kind, text in papers.barcodes(page) if kind == "]C0"}
    assert scanned == set(numbers[:5])
    assert "And 1 more" in papers.words(page)
    assert f"BILL OF LADING {shipment}" in papers.words(page)


def test_labels_wait_for_a_gs1_prefix_and_name_a_missing_address(amazon, vendor):
    order = accepted(amazon, prefix="")
    shipment = pack(order)
    with pytest.raises(Problem, match="has no GS1 prefix"):
        labels(shipment)
    set_terms(order, gs1_prefix=PREFIX)
    said = run("labels", shipment, "--format=zpl")
    assert re.findall(r">8(\d{20})", said) == stored_ssccs()
    assert f"{order.ship_to} has no address" in said
    with pytest.raises(Problem, match="no pallets"):
        labels(shipment, "--only=pallets")
    with pytest.raises(Problem, match="no shipment NOPE"):
        labels("NOPE", "--account=factory")


def test_more_cartons_take_no_more_queries(order):
    few = pack(order, [carton(order, {1: 1})])
    many = pack(order, [carton(order, {1: 1})] * 9)
    assert queries(lambda: labels(many, "--format=zpl")) == queries(
        lambda: labels(few, "--format=zpl")
    )
