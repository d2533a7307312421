"""Stock files whose values were damaged when they were saved."""

import pytest

from sellerhub.errors import Problem
from tests.support.workbench import column, import_file

pytestmark = pytest.mark.django_db


def test_unquoted_thousands_are_refused_even_when_most_rows_have_them():
    with pytest.raises(Problem, match="row 2: “1” in Qty is cut off by a comma"):
        import_file("SKU,Qty,Note\nA,1,250,\nB,2,300,\nC,30,\n")
    assert column("available") == {}


def test_thousands_that_may_fill_an_empty_last_column_get_a_note():
    said = import_file("SKU,Qty,Note\nA,1,250\nB,30\n")
    assert "a comma may have cut short (write 1,250 in quotation marks): row 2." in said


@pytest.mark.parametrize(
    "content",
    [
        "SKU,Qty,Case size\nA,10,144\nB,30,\n",
        "SKU,Qty,Case size\nA,10,144,\nB,30,12,\n",
        "SKU;Qty;Case size\nA;10;144\nB;30\n",
        "SKU,Qty,Case size\nWarehouse: Reno\nA,10,144\nB,30,6\nC,,\n",
    ],
)
def test_three_digits_in_the_next_column_are_no_sign_by_themselves(content):
    assert "comma" not in import_file(content)
    assert column("available")["A"] == 10


@pytest.mark.parametrize(
    ("sku", "encoding", "is_right"),
    [
        ("ЧАЙ-1", "cp1251", False),
        ("茶碗-1", "cp932", False),
        ("ЧАЙ-1", "utf-8", True),
        ("KÄSE-1", "cp1252", True),
    ],
)
def test_a_sku_in_an_encoding_that_no_heading_reveals_gets_a_note(sku, encoding, is_right):
    said = import_file(f"SKU,Qty\n{sku},5\n".encode(encoding))
    (stored,) = column("available")
    assert (stored == sku) == is_right
    assert (f"is read as Windows-1252, which gives “{stored}”" in said) == (encoding != "utf-8")
