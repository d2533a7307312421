"""A send is many short transactions, between which anything may happen."""

import pytest

from sellerhub.errors import Problem
from sellerhub.outbox import sending
from sellerhub.outbox.models import Submission
from sellerhub.staff.models import AuditEntry
from tests.support import purchase_orders
from tests.support.commands import run
from tests.support.pages import text_of
from tests.support.purchase_orders import line, place, stored, sweep
from tests.support.workbench import REVIEW, column, reviewed, send_all, stock
from vendor_orders.acknowledgements import acknowledging, drafts
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Pool
from vendor_orders.products.matching import Catalogue
from vendor_orders.stock import ledger, pools, stock_levels
from vendor_orders.workbench import basis, proposals, send


@pytest.fixture(autouse=True)
def three_orders(amazon, vendor, monkeypatch):
    for number, hours in (("FIRST", 3), ("SECOND", 2), ("THIRD", 1)):
        place(amazon, number, [line(1)], hours_ago=hours)
    sweep()
    stock(A=30)
    monkeypatch.setattr(send, "LINES_AT_ONCE", 1)


@pytest.fixture
def after_the_first(monkeypatch):
    """Sets what happens, once, between a send's first transaction and its second."""
    waiting = []

    def in_turns(steps):
        for step in steps:
            yield step
            if waiting:
                waiting.pop()()

    monkeypatch.setattr(send, "in_turns", in_turns)
    return waiting.append


def queued():
    return list(Submission.objects.order_by("pk").values_list("subject_key", flat=True))


def test_stock_is_shared_out_once_and_before_the_first_lock(staff, monkeypatch):
    form, before, seen = reviewed(staff), Pool.objects.named().version, []
    propose = proposals.propose

    def noting_the_version(pool):
        seen.append(Pool.objects.named().version)
        return propose(pool)

    monkeypatch.setattr(proposals, "propose", noting_the_version)
    staff.post(REVIEW, form)
    assert seen == [before]
    assert Pool.objects.named().version == before + 3
    assert queued() == ["FIRST", "SECOND", "THIRD"]


def test_stock_that_falls_meanwhile_is_not_promised(staff, after_the_first):
    after_the_first(lambda: stock(A=20))
    assert "changed after your review: THIRD." in text_of(send_all(staff))
    assert queued() == ["FIRST", "SECOND"]
    assert column("promised") == {"A": 20}


def test_units_that_a_colleague_promises_meanwhile_are_not_promised_again(
    staff, user, amazon, after_the_first
):
    def accept_another():
        place(amazon, "OTHER", [line(1)])
        sweep()
        in_full = {"1": LineAnswer(accepted=10)}
        acknowledging.submit(stored("OTHER"), in_full, revision=1, previous=0, user=user)

    after_the_first(accept_another)
    send_all(staff)
    assert queued() == ["FIRST", "OTHER", "SECOND"]
    assert column("promised") == {"A": 30}


def test_a_po_that_is_drafted_meanwhile_is_left_out(staff, user, after_the_first):
    fewer = {"1": LineAnswer(accepted=4, rejected=6, reason="TemporarilyUnavailable")}
    seen = drafts.FormVersion(revision=1, previous=0, draft=0)
    after_the_first(lambda: drafts.save(stored("SECOND"), fewer, seen=seen, user=user))
    assert "changed after your review: SECOND." in text_of(send_all(staff))
    assert queued() == ["FIRST", "THIRD"]


def test_a_second_click_in_the_middle_queues_each_po_once(staff, after_the_first):
    form = reviewed(staff)
    after_the_first(lambda: staff.post(REVIEW, form))
    assert "not sent again: 2 POs" in text_of(staff.post(REVIEW, form, follow=True))
    assert queued() == ["FIRST", "SECOND", "THIRD"]


def test_what_a_send_could_not_finish_is_there_to_be_sent(staff, after_the_first, monkeypatch):
    monkeypatch.setattr(basis, "PATIENCE_SECONDS", 0)
    after_the_first(Pool.objects.named().lock)
    assert "kept changing: 2 POs" in text_of(send_all(staff))
    assert queued() == ["FIRST"]
    send_all(staff)
    assert queued() == ["FIRST", "SECOND", "THIRD"]


def test_the_command_delivers_what_it_queued_before_it_gave_up(after_the_first, monkeypatch):
    monkeypatch.setattr(basis, "PATIENCE_SECONDS", 0)
    after_the_first(Pool.objects.named().lock)
    assert "Sent 1 of 3 POs" in run("acknowledge", "--send")


def test_the_job_records_what_it_queued_before_it_gave_up(after_the_first, monkeypatch):
    Pool.objects.update(auto_acknowledge=True)
    monkeypatch.setattr(basis, "PATIENCE_SECONDS", 0)
    after_the_first(Pool.objects.named().lock)
    run("sync", "po-acknowledge")
    assert AuditEntry.objects.get(action="auto_acknowledged").text.endswith("by itself: FIRST.")


def test_an_account_that_moves_meanwhile_is_not_checked_against_its_old_pool(
    vendor, user, monkeypatch
):
    def moving_first(pool):
        pools.move([vendor], empty, user=user)
        return Catalogue(pool)

    empty, in_full = pools.create("empty", user=user), {"1": LineAnswer(accepted=10)}
    monkeypatch.setattr(acknowledging, "Catalogue", moving_first)
    with pytest.raises(Problem, match="moved to another pool"):
        acknowledging.submit(stored("FIRST"), in_full, revision=1, previous=0, user=user)
    assert queued() == []


def test_new_stock_levels_are_checked_before_the_sender_takes_its_locks(staff, monkeypatch):
    send_all(staff)
    stock(A=40)
    events, of_products = [], ledger.of_products

    def checking(*arguments, **options):
        events.append("claiming" if Submission.objects.filter(state="sending") else "before")
        return of_products(*arguments, **options)

    monkeypatch.setattr(ledger, "of_products", checking)
    purchase_orders.send()
    assert events == ["before"] * 3


def test_stock_that_falls_after_that_check_still_withdraws(staff, monkeypatch):
    send_all(staff)
    stock(A=40)
    claim = sending._claim

    def after_a_fall(*arguments):
        stock(A=20)
        return claim(*arguments)

    monkeypatch.setattr(sending, "_claim", after_a_fall)
    purchase_orders.send()
    assert Submission.objects.filter(state="withdrawn").count() == 1


def test_what_was_queued_on_an_import_that_is_then_undone_is_withdrawn(staff, user):
    stock(A=20)
    stock(A=30)
    send_all(staff)
    stock_levels.undo(stock_levels.applied(Pool.objects.named()).first(), user=user)
    purchase_orders.send()
    assert Submission.objects.filter(state="withdrawn").count() == 1
    assert column("promised") == {"A": 20}
