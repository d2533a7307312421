"""The `acknowledge` command."""

import pytest

from sellerhub.errors import Problem
from sellerhub.outbox.models import Submission
from tests.support import accounts
from tests.support.commands import export, run
from tests.support.purchase_orders import Form, line, place, states, sweep
from tests.support.replaying import replayed
from tests.support.waiting import later
from tests.support.workbench import answers, column, stock


@pytest.fixture
@replayed
def orders(amazon, vendor):
    lines = {"FULL": line(1), "SHORT": line(2), "UNKNOWN": line(3), "UNMATCHED": line(4)}
    placed = {number: place(amazon, number, [one]) for number, one in lines.items()}
    sweep()
    stock(A=99, B=4, C=None)
    return placed


def sent(amazon):
    return [one["purchaseOrderNumber"] for one in amazon.vendor.ledger]


def test_without_send_it_only_proposes_and_sets_no_line(orders, amazon):
    said = run("acknowledge")
    assert "SHORT: Answer for 1 line: 4 eaches accepted, 6 eaches rejected. Left for" in said
    assert "4 POs to answer, of which --send would send 1" in said
    assert answers() == {("FULL", 1): (10, 0, 0), ("SHORT", 1): (4, 0, 6)}
    assert (states(), column("promised")["A"]) == ([], 0)
    stock(A=99, B=10, C=None)
    assert answers() == {}
    run("acknowledge")
    run("acknowledge", "--send")
    assert sent(amazon) == ["FULL", "SHORT"]


def test_send_takes_the_covered_and_a_flag_adds_the_short(orders, amazon):
    assert "FULL: Confirmed by Amazon" in run("acknowledge", "--send")
    run("acknowledge", "--send")
    assert sent(amazon) == ["FULL"]
    run("acknowledge", "--send", "--allow-rejections")
    assert (sent(amazon), states()) == (["FULL", "SHORT"], ["confirmed"] * 2)


def test_old_stock_sends_nothing(orders, amazon):
    with later(hours=25):
        assert "older than 24 hours" in run("acknowledge", "--send", "--allow-rejections")
    assert sent(amazon) == []


def test_what_a_person_or_amazon_has_touched_is_left_for_a_person(orders, amazon, staff):
    Form(staff, "SHORT").type(1, accepted=4, rejected=6, reason="ObsoleteProduct").press("save")
    run("acknowledge", "--send")
    orders["FULL"].change(1, amount=12)
    sweep()
    said = run("acknowledge", "--send", "--allow-rejections")
    assert ("A person has drafted it" in said, "Amazon changed it" in said) == (True, True)
    assert sent(amazon) == ["FULL"]


@pytest.mark.parametrize(
    ("fault", "operation", "state"),
    [("transaction_fails", "", "refused"), ("drop_before", "submitAcknowledgement", "unknown")],
)
def test_a_failure_fails_the_command_and_is_not_sent_again(fault, operation, state, orders, amazon):
    amazon.faults.on(fault, operation=operation)
    with pytest.raises(Problem, match="FULL"):
        run("acknowledge", "--send")
    run("acknowledge", "--send")
    assert states() == [state]


def test_one_account_sends_alone_and_leaves_the_others_share(orders, amazon):
    accounts.connected(amazon, "second", "vendor", "OTHER")
    place(amazon, "THEIRS", [line(1, 95)], partner="OTHER", window_days=(5, 9))
    sweep()
    run("acknowledge", "--account", "second", "--send", "--allow-rejections")
    assert Submission.objects.get().subject_key == "THEIRS"
    assert export("po-lines")[-1]["accepted_eaches"] == 89


def test_it_needs_a_vendor_that_can_send(db):
    with pytest.raises(Problem, match="no vendor account"):
        run("acknowledge")
    accounts.offline()
    accounts.offline("files", "vendor", "V")
    with pytest.raises(Problem, match="not a vendor"):
        run("acknowledge", "--account", "shop")
    with pytest.raises(Problem, match="files is offline"):
        run("acknowledge", "--send")
