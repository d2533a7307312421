"""How a product is packed and taxed, by file and by page."""

from decimal import Decimal

import pytest

from sellerhub.errors import Problem
from tests.support.pages import fields_of, text_of
from tests.support.workbench import terms
from vendor_orders.models import Product

pytestmark = pytest.mark.usefixtures("vendor")
SIDES = "Carton length (cm),Carton width (cm),Carton height (cm)"


@pytest.mark.parametrize(
    "text",
    [
        f"SKU,Units per carton,Carton weight (kg),{SIDES},Needs lot and expiry,Tax rate\n"
        "A,24,7.5,40,30,20,yes,5.5\n",
        "SKU;Carton Qty;Case Gross Weight;Box Length in mm;Box Width in mm;Box Height in mm;"
        "Lot tracked;VAT rate\nA;24;7,5 kg;400;300;200;TRUE;5,5 %\n",
        "SKU,Units per carton,Carton weight,Weight unit,Carton length,Carton width,Carton height,"
        "Size unit,Needs lot,Tax rate\nA,24,7500,Grams,40,30,20,CM,x,5.5%\n",
    ],
)
def test_a_file_gives_the_packing_however_it_states_its_units(text):
    terms(text)
    terms("SKU,Carton weight (lb),Tax rate,Buffer\nA,0,,1\n")
    product = Product.objects.get()
    assert (product.units_per_carton, product.carton_kg) == (24, Decimal("7.5"))
    assert (product.carton_cm, product.needs_lot) == ((40, 30, 20), True)
    assert product.tax_rate == Decimal("5.5")


def test_a_weight_that_may_be_a_units_or_has_no_unit_is_not_used():
    said = terms("SKU,Weight (kg),Carton weight,Tax rate\nA,0.3,7.5,0\n")
    assert "Figures with no unit in Carton weight were not used" in said
    assert "Columns not used: Weight (kg)" in said
    assert (Product.objects.get().carton_weight, Product.objects.get().tax_rate) == (None, 0)


def test_units_per_carton_is_the_case_size_unless_the_product_has_its_own():
    terms("SKU,Case size\nOWN,6\n")
    terms("SKU,Units per Carton\nOWN,12\nSAME,12\n")
    terms("SKU,Units per Carton\nOWN,24\nSAME,24\n")
    found = Product.objects.order_by("sku").values_list("case_size", "units_per_carton")
    assert list(found) == [(6, 24), (24, 24)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Carton weight (kg)\nA,-1", "cannot be right for a carton"),
        ("Carton weight\nA,3 stone", "unit that is not known"),
        (f"{SIDES}\nA,40,30,", "length, width and height together"),
        (f"{SIDES}\nA,40,12 in,20", "another unit than the other sides"),
        ("Tax rate\nA,0.19", "could mean 19% or 0.19%"),
        ("Tax rate\nA,190", "from 0 to 100"),
        ("Units per carton\nA,2.5", "whole number from 1"),
        ("Needs lot\nA,perhaps", "neither yes nor no"),
    ],
)
def test_a_wrong_figure_refuses_the_file_and_names_its_row(text, words):
    with pytest.raises(Problem, match=f"row 2: .*{words}"):
        terms(f"SKU,{text}\n")
    assert not Product.objects.exists()


def test_the_page_asks_for_units_and_keeps_what_was_typed(staff):
    terms("SKU,Buffer\nA,3\n")
    url = Product.objects.get().get_absolute_url()
    typed = {"action": "packing", "units_per_carton": 6, "carton_weight": "10", "tax_rate": "0"}
    refused = staff.post(url, {**typed, "carton_length": "12"})
    assert "Choose the unit of the weight" in text_of(refused)
    assert "A size needs all three sides" in text_of(refused)
    assert fields_of(refused)["carton_weight"] == "10"
    staff.post(url, {**typed, "weight_unit": "lb", "needs_lot": "on"})
    product = Product.objects.get()
    assert (product.kg_of(3), product.tax_rate) == (Decimal("2.26796185"), 0)
    assert (product.buffer, product.needs_lot) == (3, True)
