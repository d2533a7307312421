"""Fitting and drawing text in a PDF."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sellerhub.pdf import fonts, right_to_left, text


@settings(max_examples=50, deadline=None)
@given(st.text(), st.integers(30, 200), st.integers(1, 4))
def test_no_line_is_wider_than_its_room(words, room, most):
    lines = text.lines(words, room, 10, most=most)
    assert len(lines) <= most
    assert all(text.width(line, 10) <= room + 0.001 for line in lines)


def test_lines_break_at_spaces_and_a_cut_shows():
    assert text.lines("one two\nthree", 40, 10, most=2) == ("one two", "three")
    assert text.lines("one two three", 40, 10, most=1)[0].endswith("…")


def test_each_script_gets_a_font_that_has_it():
    assert fonts.runs("Łódź Київ", False) == [("figo", "Łódź Київ")]
    assert fonts.runs("東京タワー", False) == [("HeiseiKakuGo-W5", "東京タワー")]
    assert fonts.runs("北京仓库 🏕", False) == [("STSong-Light", "北京仓库"), ("figo", " ?")]
    assert fonts.runs("서울", False) == [("HYGothic-Medium", "서울")]


@pytest.mark.parametrize(
    ("typed", "drawn"),
    [
        ("Dock \u05d0\u05d1 12 \u05d2, IL", "Dock \u05d2 12 \u05d1\u05d0, IL"),
        ("\u062f\u0628\u064a", "\ufef2\ufe91\u062f"),  # Dubai
        ("\u0633\u0644\u0627\u0645", "\u0645\ufefc\ufeb3"),  # with lam and alef as one sign
    ],
)
def test_hebrew_and_arabic_are_drawn_from_the_right_with_their_letters_joined(typed, drawn):
    assert right_to_left.as_drawn(typed) == drawn
    assert fonts.runs(drawn, False) == [("figo", drawn)]
