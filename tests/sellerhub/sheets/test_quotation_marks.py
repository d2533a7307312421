import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sellerhub.sheets import reading
from sellerhub.sheets.kinds import FileKind, Role

KIND = FileKind("test", {one: Role(one, [one], required=True) for one in ("SKU", "Title", "Qty")})
TITLES = st.lists(st.text('a ",', max_size=4), min_size=1, max_size=5)


def read(text):
    return reading.read(text.encode(), name="f", kind=KIND)


def column(text, role):
    table = read(text)
    return [table.text(row, role) for row in table.rows]


@given(TITLES, st.permutations(["SKU", "Title", "Qty"]), st.sampled_from(["", '"']))
def test_no_row_of_a_tab_separated_report_vanishes(titles, order, mark):
    rows = [{"SKU": f"S{at}", "Title": title, "Qty": "7"} for at, title in enumerate(titles)]
    lines = [order, *([row[role] for role in order] for row in rows)]
    text = "".join("\t".join(f"{mark}{value}{mark}" for value in line) + "\n" for line in lines)
    assert column(text, "SKU") == [row["SKU"] for row in rows]
    assert column(text, "Qty") == ["7"] * len(rows)


@pytest.mark.parametrize("separator", "\t,;")
@pytest.mark.parametrize("title", ['12" pan', "two\nlines", "a\tb", 'a, "b"; c'])
def test_a_value_that_a_spreadsheet_quoted_stays_one_value(separator, title):
    csv.writer(out := io.StringIO(), delimiter=separator).writerows(
        [["SKU", "Title", "Qty"], ["A", title, 1], ["B", title, 2]]
    )
    assert column(out.getvalue(), "Title") == [title, title]


def test_a_quoted_csv_report_may_have_inch_marks():
    text = '"SKU","Title","Qty"\n"A","Camera, 1/2" sensor, red","1"\n"B","Ruler 18"","2"\n'
    assert column(text, "Title") == ['Camera, 1/2" sensor, red', 'Ruler 18"']


def test_csv_rows_that_two_stray_marks_join_get_a_note():
    table = read('SKU,Title,Qty\nA,"Good mug,1\nB,Pan 12",2\n')
    assert "Rows 2 to 3 are read as one" in table.notes[0]


def test_joined_csv_rows_get_the_note_also_when_their_text_has_commas():
    table = read('SKU,Title,Qty\nA,"Mug, blue,1\nB,Pan 12",2\n')
    assert "Rows 2 to 3 are read as one" in table.notes[0]
