"""Importing notifications from a file."""

import json

import pytest

from sellerhub.errors import Problem
from tests.support import accounts
from tests.support.commands import export, run
from tests.support.messages import cancel_request, order_change

pytestmark = pytest.mark.django_db

BODIES = [
    json.dumps(json.loads(text), ensure_ascii=False)
    for text in (cancel_request("a", sku="Café"), order_change("b", sku="x y"))
]
CLEAN = "\n".join(BODIES)
SAVED_AS = {
    "clean": CLEAN.encode(),
    "bom and crlf": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.encode("cp1252"),
    "blank lines": f"\n{BODIES[0]}\n \n\n{BODIES[1]}\n\n".encode(),
    "files joined": b"\n".join(body.encode("utf-8-sig") for body in BODIES),
    "indented": "\n".join(json.dumps(json.loads(body), indent=2) for body in BODIES).encode(),
    "an indented array": json.dumps([json.loads(body) for body in BODIES], indent=2).encode(),
    "an array, one a line": f"[\n{BODIES[0]},\n{BODIES[1]}\n]\n".encode(),
    "a comma after each": f"{BODIES[0]},\n{BODIES[1]},\n".encode(),
    "from the AWS CLI": json.dumps(
        {"Messages": [{"MessageId": "1", "Body": body} for body in BODIES]}, indent=4
    ).encode(),
}


@pytest.mark.parametrize("how", SAVED_AS)
def test_a_file_gives_the_same_result_however_it_was_saved(how, tmp_path, staff):
    accounts.offline()
    (tmp_path / "file").write_bytes(SAVED_AS[how])
    result, *notes = run("import_notifications", tmp_path / "file").splitlines()
    assert result == "Read 2 messages: 2 new, 0 already stored."
    assert ["is read as Windows-1252" in note for note in notes] == [True] * (how == "windows")
    assert [row["order_id"] for row in export("orders")] == ["a", "b"]
    assert "Café" in staff.get("/cancels/").text


def test_the_encoding_can_be_chosen(tmp_path, staff):
    accounts.offline()
    (tmp_path / "file").write_bytes(CLEAN.encode("mac_roman"))
    assert "Café" in run("import_notifications", tmp_path / "file", "--encoding=Mac Roman")
    assert "Café" in staff.get("/cancels/").text


def test_a_line_separator_inside_a_message_does_not_split_it(tmp_path):
    accounts.offline()
    (tmp_path / "file").write_text(BODIES[0].replace("Café", "a\u2028b\x0c"), encoding="utf-8")
    assert "1 message: 1 new" in run("import_notifications", tmp_path / "file")


@pytest.mark.parametrize("stray", ["{", "["])
def test_an_unclosed_object_does_not_swallow_the_next_message(stray, tmp_path):
    accounts.offline()
    (tmp_path / "file").write_text(f"{stray}\n{CLEAN}", encoding="utf-8")
    assert "1 message could not be read" in run("import_notifications", tmp_path / "file")
    assert len(export("orders")) == 2


@pytest.mark.parametrize(
    ("content", "words"),
    [(None, "There is no file"), (b" \n", "is empty"), (b"PK\x03\x04...", "zip archive")],
)
def test_a_file_that_holds_no_messages_is_refused_with_the_cause(content, words, tmp_path):
    if content:
        (tmp_path / "file").write_bytes(content)
    with pytest.raises(Problem, match=words):
        run("import_notifications", tmp_path / "file")
    assert export("notifications") == []


def test_a_line_past_the_limit_is_named_and_loses_no_other_line(tmp_path):
    accounts.offline()
    (tmp_path / "file").write_text(
        f"{BODIES[0]}\n{'x' * 20 * 2**20}\n{BODIES[1]}", encoding="utf-8"
    )
    with pytest.raises(Problem, match=r"Line 2 of .* is over 8 MiB"):
        run("import_notifications", tmp_path / "file")
    assert len(export("orders")) == 2


def test_nesting_past_the_parsers_limit_is_one_unreadable_message(tmp_path):
    (tmp_path / "file").write_text('{"a":' * 200_000)
    run("import_notifications", tmp_path / "file")
    assert "nested too deeply" in export("notifications")[0]["problem"]
