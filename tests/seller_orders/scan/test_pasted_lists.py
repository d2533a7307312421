"""Where one number ends and the next begins, in a list that is pasted into Check a list."""

import pytest

from tests.support.pages import text_of
from tests.support.seller_orders import accept, catch_up, order_id, place, requested, upload

pytestmark = pytest.mark.usefixtures("queue")


def checked(staff, pasted):
    answers = staff.post("/scan/list/", {"numbers": pasted}).context["answers"]
    return {answer.code: answer.verdict for answer in answers}


def import_aliases(staff, *aliases):
    rows = "".join(f"{order_id(number)},{code}\n" for number, code in enumerate(aliases, 1))
    accept(staff, upload(staff, "/scan/aliases/", f"Order,Alias\n{rows}"))


@pytest.mark.parametrize(
    "pasted", ["WH-41 WH-42", "SO1 SO2 SO3", "A-1 B-2", "#41 #42", "WH/7 1Z999AA10123456784"]
)
def test_short_numbers_on_one_line_are_checked_one_by_one(pasted, staff):
    assert list(checked(staff, pasted)) == pasted.split()


@pytest.mark.parametrize(("first", "second"), [("WH-41", "WH-42"), ("1001", "1002"), ("7A", "RED")])
def test_known_numbers_on_one_line_each_get_their_verdict(first, second, amazon, staff):
    requested(amazon, 1)
    place(amazon, 2)
    catch_up()
    import_aliases(staff, first, second)
    verdicts = checked(staff, f"{first} {second.lower()} 9")
    assert verdicts == {first: "stop", second: "ok", "9": "not_sure"}


def test_a_known_number_with_spaces_stays_whole_though_a_part_of_it_is_known_too(amazon, staff):
    requested(amazon, 1)
    import_aliases(staff, "940010012345", "1001")
    assert checked(staff, "9400 1001 2345") == {"940010012345": "stop"}
    assert checked(staff, "9400 1001 7777") == {"940010017777": "not_sure"}


def test_a_line_of_known_numbers_that_hold_spaces_is_split_between_them(amazon, staff):
    requested(amazon, 1, 2)
    import_aliases(staff, "WH 41", "1Z 999 AA1")
    assert checked(staff, "WH 41 1Z 999 AA1") == {"WH41": "stop", "1Z999AA1": "stop"}


def test_two_short_numbers_in_one_cell_of_an_alias_file_are_an_error(staff):
    preview = upload(staff, "/scan/aliases/", f"Order,Alias\n{order_id(1)},WH-41 WH-42\n")
    assert "is not one number" in text_of(preview)
