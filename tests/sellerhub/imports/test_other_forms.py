"""The field cases as other tools and languages write them."""

import io
import zipfile

import pytest
from django.utils import timezone

from sellerhub import textfiles
from sellerhub.errors import Problem
from sellerhub.sheets import workbooks
from tests.support.seller_orders import hear, order_id, place
from tests.support.workbench import column, import_file, workbook
from vendor_orders.models import Alias

pytestmark = pytest.mark.usefixtures("db")

ONE, TWO = order_id(1), order_id(2)


@pytest.fixture
def track(amazon, queue):
    place(amazon, 1)
    place(amazon, 2)
    hear()
    return lambda content: import_file(content, "--carrier=UPS", command="import_tracking")


def listed(said):
    return [line.split("\t")[2:4] for line in said.splitlines() if "\t" in line]


def test_a_label_is_voided_by_a_flag_or_a_date_in_any_known_language(track):
    for heading, good, void in [
        ("Cancel", "N", "Y"),
        ("Cancellation Date", "0000-00-00", "21.03.2025"),
        ("Void date", "1/1/1900 12:00:00 AM", "3/21/2025"),
        ("Refund Date", "", "Mar 21 2025"),
        ("Cancelled on", "", "21-Mar-25"),
        ("Voided By", "", "packer 2"),
        ("DeleteFlag", "0", "1"),
        ("Stornodatum", "", "21.03.2025"),
        ("Anulado", "No", "Sí"),
        ("Geannuleerd", "Nee", "Ja"),
        ("キャンセル", "0", "1"),
        ("状态", "已发货", "已取消"),
        ("Etat du colis", "Expédié", "Supprimé"),
        ("Transaction Type", "Postage Purchase", "Postage Refund"),
        ("Action", "ADD", "DELETE"),
        ("Notes", "", "VOID - wrong address"),
        ("isReturnLabel", "false", "true"),
        ("Test label", "false", "true"),
    ]:
        said = track(f"Order,Tracking,{heading}\n{ONE},A1,{good}\n{TWO},B1,{void}\n")
        assert listed(said) == [["A1", "now"]], heading


def test_a_deadline_or_a_buyers_request_voids_no_label(track):
    for heading, text in [
        ("Cancel by", "2027-01-05"),
        ("Cancel after", "2027-01-05"),
        ("is-buyer-requested-cancellation", "true"),
        ("Notes", "Void fill used"),
    ]:
        assert listed(track(f"Order,Tracking,{heading}\n{ONE},A1,{text}\n")), heading


def test_a_tracking_number_with_void_typed_beside_it_is_refused(track):
    for typed in ("1Z99X9990300000002 VOID", "VOIDED 1Z99X9990300000002", "94001999-cancelled"):
        with pytest.raises(Problem, match="its label is marked as void"):
            track(f"Order,Tracking\n{ONE},{typed}\n")


def test_shortened_headings_are_known(track):
    day = f"{timezone.localdate():%Y-%m-%d}"
    for tracking, date in [("TRACKINGNO", "Ship Dt"), ("Sendungsnr.", "Expédié le")]:
        said = track(f"Order,{tracking},{date}\n{ONE},A1,{day}\n")
        assert len(listed(said)) == 1
        assert "not used" not in said


def test_a_report_whose_rows_end_early_loses_none_to_stray_marks():
    import_file('sku\tqty\ttitle\ta\tb\tc\td\te\nA\t1\t"Mug\nB\t2\tPan 12"\t\t\t\t\t\n')
    assert column("available") == {"A": 1, "B": 2}


@pytest.mark.parametrize(
    ("heading", "fit", "unfit"),
    [
        ("Damaged", "N", "Y"),
        ("Quarantine", "", "Quarantined"),
        ("On Hold", "FALSE", "TRUE"),
        ("Gesperrt", "Nein", "Ja"),
        ("Zustand", "Verkaufbar", "Unverkäuflich"),
        ("Bestandsart", "Frei", "Gesperrt"),
        ("État", "Vendable", "Invendable"),
        ("Estado", "Disponible", "Bloqueado"),
    ],
)
def test_unsellable_stock_is_known_by_a_flag_and_in_other_languages(heading, fit, unfit):
    said = import_file(f"SKU,Qty,{heading}\nA,4,{fit}\nB,6,{unfit}\n")
    assert column("available") == {"A": 4, "B": 0}
    assert "does not know" not in said


def test_a_count_of_damaged_units_is_no_flag():
    assert "Columns not used: Damaged." in import_file("SKU,Qty,Damaged\nA,4,1\nB,6,0\n")
    assert column("available") == {"A": 4, "B": 6}


def test_stock_in_a_location_for_damaged_goods_is_pointed_out():
    said = import_file("SKU,Qty,Location\nA,4,Main\nA,6,Quarantine\n")
    assert "1 row with stock in a place such as Quarantine, counted unless" in said


@pytest.mark.parametrize("heading", ["Sellable", "In stock"])
def test_ones_and_zeros_beside_a_real_count_need_a_choice(heading):
    content = f"SKU,{heading},Quantity\nA,1,22\nB,0,3\n"
    with pytest.raises(Problem, match=f"“{heading}” has only 0 and 1.*--column quantity=HEADING"):
        import_file(content)
    import_file(content, "--column", "quantity=Quantity")
    assert column("available") == {"A": 22, "B": 3}


@pytest.mark.parametrize("heading", ["Código de barras", "Codice a barre", "BARCODENUMBER"])
def test_a_barcode_column_is_known_in_other_spellings(heading):
    import_file(f"SKU,{heading},Qty\nA,5099999000011,4\n")
    assert Alias.objects.get().code.endswith("5099999000011")


def test_one_stray_byte_in_utf_8_is_explained_and_then_found():
    content = "SKU,Qty,Name\nKäse,2,\n".encode() + b"T,3,Th\xe9 vert\n"
    assert "a damaged character somewhere: choose UTF-8" in import_file(content)
    with pytest.raises(Problem, match="row 3: the byte 0xe9 is not UTF-8, after “T,3,Th”"):
        import_file(content, "--encoding=utf-8")


def test_notifications_with_a_stray_byte_are_read_once_utf_8_is_chosen(tmp_path):
    (tmp_path / "file").write_bytes("Käse ".encode() + b"Th\xe9\n")
    with textfiles.open_text(str(tmp_path / "file"), "utf_8") as file:
        assert file.read() == "Käse Th\ufffd\n"


def test_a_refusal_of_headings_names_the_encoding_that_they_depend_on():
    with pytest.raises(Problem, match="is read as Windows-1252, which gives “Stückzähler”"):
        import_file("SKU,Stückzähler\nA,1\n".encode("cp1252"))


@pytest.mark.parametrize("gap", ["\n", "\r\n", "\r", ",\n", "\r\r\n"])
def test_empty_lines_count_in_a_rows_number(gap):
    with pytest.raises(Problem, match="row 7: “many”"):
        import_file(f'SKU,Qty\nA,1\n{gap * 3}"B",2\nC,many\n'.encode())


def ods(repeats=1, **sheets):
    def row(text):
        cell = f'<table:table-cell office:value-type="string"><text:p>{text}</text:p>'
        start = f'<table:table-row table:number-rows-repeated="{repeats}">'
        return f"{start}{cell}</table:table-cell></table:table-row>"

    tables = "".join(
        f'<table:table table:name="{name}">{row("a") * rows}</table:table>'
        for name, rows in sheets.items()
    )
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("content.xml", tables)
    return out.getvalue()


def test_an_ods_past_the_limit_is_refused_before_it_is_opened():
    """These files lack what opening them needs, so one within the limit counts as damaged."""
    with pytest.raises(Problem, match="more than 100,000 rows"):
        workbooks.read(ods(Notes=2, Stock=100_002), "f", 100_000)
    with pytest.raises(Problem, match="more than 10 rows"):
        workbooks.read(ods(Parcels=100, Empty=0), "f", 10)
    with pytest.raises(Problem, match="more than 100,000 rows"):
        workbooks.read(ods(repeats=1_000_000, Stock=1), "f", 100_000)
    with pytest.raises(Problem, match="is damaged"):
        workbooks.read(ods(Parcels=5, Rates=100), "f", 10)


def test_an_empty_second_sheet_does_not_put_off_the_limit():
    with pytest.raises(Problem, match="more than 10 rows"):
        workbooks.read(workbook(Parcels=[[1]] * 100, Empty=[]), "f", 10)
    assert len(workbooks.read(workbook(Parcels=[[1]], Rates=[[1]] * 100), "f", 10)) == 2
