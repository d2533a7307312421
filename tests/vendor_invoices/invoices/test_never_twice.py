"""A race, a restore and pruning bill nothing twice."""

import pytest
from django.utils import timezone

from sellerhub.alerts.models import Alert
from sellerhub.errors import Problem
from sellerhub.jobs import restore_pause
from sellerhub.jobs.models import JobState
from sellerhub.outbox.models import Submission
from tests.support import invoices, notices
from tests.support.commands import run
from tests.support.invoices import invoiced, problems, states
from tests.support.notices import row
from tests.support.pages import fields_of, text_of
from tests.support.purchase_orders import line, send, sweep
from tests.support.remittances import pay
from tests.support.waiting import at_once, later
from vendor_invoices.invoices import after_restore, elsewhere, proposals, queries, submitting
from vendor_invoices.models import Invoice, UsedNumber
from vendor_orders.models import PurchaseOrder
from vendor_shipments import pauses
from vendor_shipments.models import Shipment


@pytest.mark.postgresql
@pytest.mark.django_db(transaction=True)
def test_clicks_and_cron_at_once_bill_each_shipment_once(amazon, load, user):
    for number in (3, 4, 5):
        notices.accepted(amazon, f"PO{number}", [line(number)])
    sweep()
    load([row(f"S{n}", PO=f"PO{n}", ASIN=f"B0TEST000{n}") for n in (3, 4, 5)], "--send")
    seen = [{one.shipment: one.version} for one in proposals.of_all(list(queries.unbilled()))]
    clicks = [lambda one=one: submitting.submit_all(one, user=user) for one in seen * 2]
    results = at_once(*clicks, problems, problems)
    assert not [one for one in results if isinstance(one, Exception)]
    at_once(send, send)
    assert sorted(one["id"] for one in amazon.invoices.ledger) == [
        f"INV-00000{n}" for n in (1, 2, 3)
    ]
    assert sum(invoiced()) == 30


@pytest.mark.postgresql
@pytest.mark.django_db(transaction=True)
def test_a_shipment_is_either_marked_or_sent(shipment, user):
    results = at_once(
        lambda: invoices.submit([shipment]), lambda: elsewhere.mark({shipment: "E1"}, user=user)
    )
    assert all(isinstance(one, Problem) for one in results if isinstance(one, Exception))
    assert (Invoice.objects.count(), invoiced()) == (1, [10, 36])


@pytest.mark.django_db(transaction=True)
def test_invoices_wait_after_a_restore_until_those_that_went_are_marked(
    amazon, load, client, user, tmp_path
):
    load([row("QUEUED", 1), row("WENT", 2), row("NEW", 3)], "--send")
    queued, went, _ = Shipment.objects.order_by("pk")
    invoices.submit([queued])
    run("backup", tmp_path / "backup")
    invoices.submit([went])
    send()
    run("restore", tmp_path / "backup", "--overwrite")
    restore_pause.lift(JobState.objects.all())

    assert "Invoices are paused after a restore" in problems()
    run("sync", "invoice-alerts")
    client.force_login(user)
    url = Alert.objects.open().get(kind="invoices_paused").link
    fields = fields_of(client.get(url)) | {f"went-{went.pk}": "INV-000002"}
    assert "Confirm that you have compared" in text_of(client.post(url, fields))
    fields["checked"] = "on"
    assert "are used, so the next" in text_of(client.post(url, fields | {"next-INV-": "1"}))
    assert not Invoice.objects.filter(stage="elsewhere").exists()
    client.post(url, fields | {"next-INV-": "INV-000007"})

    assert problems() == ""
    assert states() == {"INV-000001": "unknown", "INV-000002": "elsewhere", "INV-000007": "sent"}
    assert (len(amazon.invoices.ledger), invoiced()) == (3, [6, 0])


def test_the_pause_can_be_ended_from_a_shell(amazon, load):
    load([row("WENT", 2), row("NEW", 3)], "--send")
    pauses.start("invoice", None, timezone.now())
    command = ("resume_invoices", "--account=factory")
    assert "resume_invoices --account factory" in problems()
    listed = run(*command)
    assert "WENT to " in listed
    assert "--next INV-000001" in listed
    for options, message in {
        "--none-went": "Give the next number",
        "--went OTHER INV-000001 --next 2": "no shipment OTHER",
        "--went WENT INV-000001 --next X-2": "like INV-000001",
    }.items():
        with pytest.raises(Problem, match=message):
            run(*command, *options.split())
    assert "Marked 1 shipment" in run(*command, "--went", "WENT", "INV-000001", "--next=INV-000005")
    assert "are not paused" in run(*command, "--none-went")
    assert problems() == ""
    assert states() == {"INV-000001": "elsewhere", "INV-000005": "sent"}
    assert [one["id"] for one in amazon.invoices.ledger] == ["INV-000005"]


def test_resuming_marks_in_steps_and_the_pause_outlasts_a_kill(load, monkeypatch):
    def killed_after_the_first(batches):
        yield next(batches)
        raise KeyboardInterrupt

    load([row("ONE", 2), row("TWO", 3)], "--send")
    pauses.start("invoice", None, timezone.now())
    pause, (one, two) = pauses.of_kind("invoice").get(), Shipment.objects.order_by("pk")
    monkeypatch.setattr(submitting, "AT_ONCE", 1)
    with pytest.raises(Problem):
        after_restore.resume(pause, {one: "A1", two: "-"}, {"INV-": "9"}, user=None)
    assert states() == {}

    monkeypatch.setattr(submitting, "in_turns", killed_after_the_first)
    with pytest.raises(KeyboardInterrupt):
        after_restore.resume(pause, {one: "A1", two: "A2"}, {"INV-": "9"}, user=None)
    assert states() == {"A1": "elsewhere"}
    assert after_restore.may_have_gone(pauses.of_kind("invoice").get()) == [two]


def test_an_invoice_keeps_its_shipment_and_po_and_once_pruned_is_not_proposed(
    amazon, shipment, settings
):
    problems()
    amazon.shipments.receive("S1")
    sweep()
    notices.age(minutes=16)
    send()
    settings.RETENTION = "invoices=500,shipments=400,purchase-orders=200"
    with later(days=450):
        run("prune")
        assert [model.objects.count() for model in (Invoice, Shipment, PurchaseOrder)] == [1, 1, 1]
    settings.RETENTION = "invoices=400,shipments=900"
    with later(days=100):
        pay(Invoice.objects.get().account, "1", ("INV000001", "1"))
    with later(days=450):
        run("prune")
        assert Invoice.objects.exists()  # a payment is a change too
    with later(days=510):
        run("prune")
        assert (Invoice.objects.count(), Shipment.objects.count()) == (0, 1)
        assert not Submission.objects.filter(kind="invoice").exists()
        assert not queries.unbilled().exists()
    assert UsedNumber.objects.get().key == "INV000001"
