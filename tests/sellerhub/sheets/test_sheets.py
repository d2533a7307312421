import io
import zipfile
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

from sellerhub.errors import Problem
from sellerhub.sheets import cells, reading, writing
from sellerhub.sheets.dates import MONTH_FIRST, Dates
from sellerhub.sheets.files import read_sheets
from sellerhub.sheets.kinds import Choices, FileKind, Role
from sellerhub.sheets.numbers import Numbers
from tests.support.workbench import workbook

ROLES = {
    "key": Role("Item", ["Item number"], required=True),
    "amount": Role("Quantity", ["Verfügbar", "Quantity"], required=True),
    "day": Role("Day", ["Day"]),
}
PLAIN = "Item number,Verfügbar\n007,5\nB-2,12\n"


def read(content, choices=None, most_rows=cells.MOST_ROWS):
    data = content if isinstance(content, bytes) else content.encode()
    return reading.read(data, name="f", kind=FileKind("test", ROLES, most_rows), choices=choices)


def pairs(content):
    table = read(content)
    return [(table.identifier(row, "key"), table.text(row, "amount")) for row in table.rows]


def ods(rows):
    def cell(value):
        text = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="S">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return out.getvalue()


def edited(content, change):
    book, out = load_workbook(io.BytesIO(content)), io.BytesIO()
    change(book)
    book.save(out)
    return out.getvalue()


ROWS = [["Item number", "Verfügbar"], ["007", 5], ["B-2", 12]]
SAVED = {
    **{name: PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    **{name: PLAIN.encode(name) for name in ("cp1252", "mac_roman", "cp850")},
    **{repr(mark): PLAIN.replace(",", mark) for mark in (";", "\t", "|", ", ")},
    **{repr(end): PLAIN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", ",\n", "\n\n")},
    "saved twice": PLAIN.encode().decode("cp1252"),
    "sep line": "sep=~\n" + PLAIN.replace(",", "~"),
    "titles": "Stock, as of May 1, 2027\n\n" + PLAIN + ",,,\n\x1a",
    "other spelling": PLAIN.replace("Item number,Verfügbar", "ITEM_NO ,verfugbar (pcs)"),
    "guarded text": PLAIN.replace("007", '="007"'),
    "apostrophe": PLAIN.replace("007", "'007"),
    "two header rows": "Item number,Stock\n,Verfügbar\n007,5\nB-2,12\n",
    "repeated header": "Item number,Verfügbar\n007,5\nItem number,Verfügbar\nB-2,12\n",
    "ruled": "-----\n|Item number|Verfügbar|\n|---|---|\n|007|5|\n|B-2|12|\n",
    "xlsx": workbook(Notes=[["Read me"]], Stock=[[], *([None, *row] for row in ROWS)]),
    "xlsx with a zero format": edited(
        workbook(S=[ROWS[0], [7, 5], ROWS[2]]),
        lambda book: setattr(book["S"]["A2"], "number_format", "000"),
    ),
    "xlsx with a hidden twin": edited(
        workbook(S=ROWS, Old=ROWS), lambda book: setattr(book["Old"], "sheet_state", "hidden")
    ),
    "ods": ods(ROWS),
    "xls": (Path(__file__).parents[2] / "cases" / "two_rows.xls").read_bytes(),
    "html": "<html><table><tr><th>Item number<th>Verf&uuml;gbar<tr><td>007<td><b>5</b>"
    "<tr><td>B-2</td><td>12</td></tr></table>",
    "Excel 2003 XML": '<?xml version="1.0"?><Workbook><Worksheet ss:Name="S"><Table>'
    + "".join(
        f'<Row><Cell><Data>{key}</Data></Cell><Cell ss:Index="3"><Data>{amount}</Data></Cell></Row>'
        for key, amount in ROWS
    )
    + "</Table></Worksheet></Workbook>",
}


@pytest.mark.parametrize("how", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(how):
    assert pairs(SAVED[how]) == [("007", "5"), ("B-2", "12")]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "is empty"),
        ("Item number,Quantity\n", "no rows below"),
        ("Name,Colour\nA,red\n", "no column headed “Item number”. Row 1 has Name, Colour"),
        ("Item number,Quantity,Quantity\nA,1,2\n", "“Quantity (column B)” and"),
        ("Item number,Quantity\nA,1\nB,1,200\nC,3\n", "row 3: “B,1,200” has 3 values"),
        ('Item number,Quantity\nA,1\n"B,2\nC,3\n', 'row 3: “"B,2” opens a quotation mark'),
        ('Item number,Quantity\nA,1\n"B,2', "row 3"),
        ("Item number,Quantity\n8.4E+11,1\n", "row 2: “8.4E+11” in Item number is what a spread"),
        (workbook(S=[ROWS[0], [date(2027, 3, 1), 1]]), "“2027-03-01” in Item number is what"),
        (workbook(May=ROWS, June=ROWS), "on the sheets “May” and “June”"),
        (workbook(S=ROWS)[:-50], "is damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "is damaged"),
        (b"%PDF-1.7", "is a PDF"),
        (b"\x89PNG\r\n", "is a picture"),
        (b"SQLite format 3\x00", "is a database"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_with_the_cause(content, words):
    with pytest.raises(Problem) as refusal:
        pairs(content)
    assert words in str(refusal.value)


def test_a_person_can_choose_the_sheet_and_the_column():
    book = workbook(May=ROWS, June=[["Item number", "Quantity", "Quantity"], ["A", 1, 2]])
    table = read(book, Choices({"amount": "Quantity (column C)"}, sheet="June"))
    assert [table.text(row, "amount") for row in table.rows] == ["2"]


def test_a_file_above_a_limit_is_refused():
    with pytest.raises(Problem, match="larger than 20 MB"):
        read(bytes(cells.LARGEST_FILE + 1))
    for far, words in (("A1000000", "100,000 rows"), ("XFD9", "260 columns")):
        with pytest.raises(Problem, match=words):
            read(edited(workbook(S=ROWS), lambda book, far=far: book["S"].__setitem__(far, 1)))
    for content in (PLAIN, ods(ROWS), SAVED["html"]):
        with pytest.raises(Problem, match="more than 1 rows"):
            read(content, most_rows=1)
        assert len(read(content, most_rows=2).rows) == 2


@given(st.sampled_from([b"", PLAIN.encode(), b"PK\x03\x04", b"<table><![", b"sep="]), st.binary())
def test_any_bytes_give_a_table_or_a_problem(start, rest):
    try:
        assert read(start + rest).columns
    except Problem as problem:
        refusal = str(problem)
        assert refusal.startswith("f")


def numbers(*texts, other="x", separator="\t", **options):
    lines = [("Item number", "Quantity", "Other"), *(("A", f'"{text}"', other) for text in texts)]
    table = read("\n".join(separator.join(line) for line in lines))
    column = Numbers(table, "amount", table.rows, **options)
    return [column.read(row) for row in table.rows]


@pytest.mark.parametrize(
    ("texts", "options", "expected"),
    [
        (["(6.00)", "6-", "\N{MINUS SIGN}6", "+6", "6 pcs", "$6.00"], {}, [-6, -6, -6, 6, 6, 6]),
        (["1 250", "1'250", "1,250.00", "1.250,00", "1.25e3"], {}, [1250] * 5),
        (["1,25,000", "\N{FULLWIDTH DIGIT SEVEN}"], {}, [125_000, 7]),
        (["", "n/a", "#N/A", "-", "not stocked"], {}, [None] * 5),
        (["1.250", "24,00"], {}, [1250, 24]),
        (["48.000", "0.000"], {}, [48, 0]),
        (["48.000", "7"], {"other": "4,90"}, [48_000, 7]),
        (["48.000"], {"other": "4.90"}, [48]),
        (["1,250", "7"], {}, [1250, 7]),
        (["1.250", "7"], {"separator": ";"}, [1250, 7]),
        (["1,250"], {"separator": ","}, [1250]),
        (["1.250"], {"mark": "."}, [Decimal("1.25")]),
    ],
)
def test_a_number_is_read_by_its_neighbours(texts, options, expected):
    assert numbers(*texts, **options) == expected


@pytest.mark.parametrize(
    ("texts", "options", "words"),
    [
        (["12.000"], {}, "could mean 12000 or 12"),
        (["1.250", "7"], {"other": "4.90"}, "could mean 1250 or 1.25"),
        *(([text], {}, "is not a number") for text in ("about 40", "50+", "1,2,3", "3 cases")),
        (["8E+11"], {}, "too large"),
    ],
)
def test_a_doubtful_number_is_refused_with_its_row(texts, options, words):
    with pytest.raises(Problem, match=f"row 2: .* in Quantity .*{words}"):
        numbers(*texts, **options)


def days(*texts, **options):
    table = read("Item number\tQuantity\tDay\n" + "".join(f"A\t1\t{text}\n" for text in texts))
    return [Dates(table, "day", table.rows, **options).read(row) for row in table.rows]


def test_a_date_is_read_in_its_usual_forms():
    forms = ["2027-02-01 00:00", "2027/2/1", "20270201", "01.02.27", "1-Feb-2027", "Feb 1, 2027"]
    assert set(days(*forms, "1 février 2027", "20270201143000", "46419")) == {date(2027, 2, 1)}
    assert days("TBC", "2027-02-30", "") == [None] * 3


def test_day_and_month_are_never_guessed():
    assert days("01/02/2027", "18/01/2027")[0] == date(2027, 2, 1)
    assert days("01/02/2027", order=MONTH_FIRST) == [date(2027, 1, 2)]
    with pytest.raises(Problem, match="row 2: “01/02/2027” in Day could have the day or the month"):
        days("01/02/2027")


def test_an_export_too_long_for_one_sheet_goes_on_in_another(monkeypatch):
    monkeypatch.setattr(writing, "ROWS_A_SHEET", 2)
    writing.write_xlsx(out := io.BytesIO(), ["sku"], ([sku] for sku in "ABCD"))
    sheets = read_sheets(out.getvalue(), name="long.xlsx")
    assert [[row.cells[0] for row in sheet.rows] for sheet in sheets] == [
        ["sku", "A", "B"],
        ["sku", "C", "D"],
    ]
