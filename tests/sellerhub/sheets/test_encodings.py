import os
import threading
import tracemalloc

import pytest

from sellerhub import textfiles
from sellerhub.errors import Problem
from sellerhub.sheets import reading
from sellerhub.sheets.kinds import Choices, FileKind, Role

KIND = FileKind(
    "test",
    {
        "key": Role("SKU", ["SKU", "Артикул", "品番", "商品编码"], required=True),
        "amount": Role("Quantity", ["Qty", "Verfügbar", "Ilość"], required=True),
    },
)
UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le"]
FILLER = "SKU,Qty\n" + "".join(f"A-{number},1\n" for number in range(60_000))


def read(data, **choices):
    return reading.read(data, name="f", kind=KIND, choices=Choices(**choices))


def last_key(table):
    return table.text(table.rows[-1], "key")


@pytest.mark.parametrize("encoding", UNICODE)
@pytest.mark.parametrize("key", ["A", "é", "中一", "ЩИ", "🏕"])
def test_a_short_file_in_unicode_needs_no_note(encoding, key):
    table = read(f"SKU,Qty\n{key},1".encode(encoding))
    assert (last_key(table), table.notes) == (key, [])


@pytest.mark.parametrize(
    ("header", "key", "encoding", "name"),
    [
        ("SKU,Qty", "Größe", "cp1252", "Windows-1252"),
        ("SKU,Qty", "½°±é", "cp1252", "Windows-1252"),
        ("SKU,Verfügbar", "Käse", "mac_roman", "Mac Roman"),
        ("SKU,Verfügbar", "Käse", "cp850", "CP850"),
        ("SKU,Ilość", "Żółć", "cp1250", "CP1250"),
        ("Артикул,Qty", "ЩИ", "cp1251", "CP1251"),
        ("品番,Qty", "茶碗", "cp932", "Shift JIS"),
        ("商品编码,Qty", "茶碗", "gb18030", "GB18030"),
    ],
)
@pytest.mark.parametrize("end", ["", "\n"])
def test_headings_reveal_an_old_encoding_and_a_note_shows_it(header, key, encoding, name, end):
    table = read(f"{header}\n{key},1{end}".encode(encoding))
    assert last_key(table) == key
    assert f"f is read as {name}, which gives “{key}”" in table.notes[0]


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-16-be"])
def test_the_only_accent_may_be_far_down(encoding):
    assert textfiles.decode(f"{FILLER}Café,1\n".encode(encoding)).endswith("Café,1\n")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be"])
def test_sampling_a_long_file_splits_no_character(encoding):
    text = "".join(f"茶碗🏕é{number},1\n" for number in range(40_000))
    assert textfiles.decode(text.encode(encoding)) == text


def test_a_chosen_encoding_holds_and_a_remembered_one_gives_way_to_unicode():
    text = "SKU,Qty\nЩИ,1\n"
    assert last_key(read(text.encode("cp1251"), encoding="cp1251")) == "ЩИ"
    assert last_key(read(text.encode("cp1251"), usual_encoding="cp1251")) == "ЩИ"
    assert last_key(read(text.encode(), usual_encoding="cp1251")) == "ЩИ"
    with pytest.raises(Problem, match="row 2: the byte 0xd9 is not UTF-8"):
        read(text.encode("cp1251"), encoding="utf_8")


def test_every_encoding_can_be_named_as_the_page_shows_it():
    for encoding, name in textfiles.ENCODINGS.items():
        assert textfiles.encoding_named(name) == encoding
    with pytest.raises(Problem, match="“rot13” is no encoding: choose one of UTF-8"):
        textfiles.encoding_named("rot13")


def test_a_pipe_is_read_in_bounded_memory(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    data = (b"x" * 999 + b"\n") * 20_000 + "Café\n".encode("cp1252")
    writer = threading.Thread(target=pipe.write_bytes, args=[data])
    writer.start()
    tracemalloc.start()
    with textfiles.open_text(str(pipe)) as file:
        short = [line for line in file if len(line) < 10]
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    writer.join()
    assert short == ["Café\n"]
    assert peak < len(data) / 2
