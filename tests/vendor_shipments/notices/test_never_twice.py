"""A race and a restore send no notice twice."""

import pytest
from django.db.models import QuerySet
from django.utils import timezone

from sellerhub.alerts.models import Alert
from sellerhub.errors import Problem
from sellerhub.jobs import restore_pause
from sellerhub.jobs.models import JobState
from sellerhub.outbox.actions import AlreadySubmitted
from sellerhub.outbox.models import Submission
from tests.support.commands import export, run
from tests.support.notices import packing_list, row, shipped, states
from tests.support.pages import text_of
from tests.support.purchase_orders import send
from tests.support.waiting import at_once
from tests.vendor_shipments.test_races import WITH_LOCK, WITHOUT_LOCK, overlapping
from vendor_shipments import pauses
from vendor_shipments.models import Shipment
from vendor_shipments.notices import history, submitting
from vendor_shipments.planning import marking

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.mark.postgresql
def test_of_four_clicks_at_once_one_submits(amazon, draft, user):
    results = at_once(*[lambda: submitting.submit(draft, previous=0, user=user)] * 4)
    assert sorted(type(one).__name__ for one in results) == [
        *[AlreadySubmitted.__name__] * 3,
        Submission.__name__,
    ]
    at_once(send, send)
    assert (len(amazon.shipments.ledger), shipped()) == (1, [10, 36])


@pytest.mark.postgresql
def test_two_imports_at_once_send_one_notice(amazon, placed, tmp_path):
    command = ("import_shipments", packing_list(tmp_path, [row()]), "--account=factory", "--send")
    at_once(*[lambda: run(*command)] * 2)
    assert (len(amazon.shipments.ledger), shipped()) == (1, [10, 0])


def marked_and_sent_at_once(draft, user, patience):
    """How many of the two are told that the other came first."""
    results = overlapping(
        lambda: submitting.submit(draft, previous=0, user=user),
        lambda: marking.mark([draft], at=timezone.now(), user=user),
        after_reading=("vendor_shipments_shipment", "identifier"),
        patience=patience,
    )
    return sum(isinstance(one, Problem) for one in results)


@pytest.mark.postgresql
def test_a_shipment_is_either_marked_or_sent(draft, user):
    assert marked_and_sent_at_once(draft, user, WITH_LOCK) == 1
    assert Submission.objects.count() + Shipment.objects.get().is_marked == 1
    assert shipped() == [10, 36]


@pytest.mark.postgresql
def test_without_the_locks_neither_would_see_the_other(draft, user, monkeypatch):
    monkeypatch.setattr(QuerySet, "select_for_update", lambda queryset, **_: queryset)
    assert marked_and_sent_at_once(draft, user, WITHOUT_LOCK) == 0


def test_notices_wait_after_a_restore_until_those_that_went_are_marked(
    amazon, load, client, user, tmp_path
):
    rows = [row("QUEUED", 1), row("DRAFT", 2), row("LATER", 3)]
    load(rows[:2])
    submitting.submit(Shipment.objects.get(identifier="QUEUED"), previous=0, user=None)
    run("backup", tmp_path / "backup")
    assert load(rows, "--send") == ""
    lost = {one["sscc"] for one in export("cartons") if one["shipment_id"] == "LATER"}
    assert "/shipments/paused/" in run("restore", tmp_path / "backup", "--overwrite")
    restore_pause.lift(JobState.objects.all())

    rows.append(row("NEW", 4))
    assert "Notices are paused after a restore" in load(rows, "--send")
    run("sync", "shipment-alerts")
    assert states() == {"QUEUED": "unknown", "DRAFT": "draft", "LATER": "draft", "NEW": "draft"}
    assert len(amazon.shipments.ledger) == 3
    assert len(lost - {one["sscc"] for one in export("cartons")}) == 1

    client.force_login(user)
    paused = Alert.objects.open().get(kind="notices_paused")
    assert "LATER to ABE8, 3 units" in text_of(client.get(paused.link))
    went = Shipment.objects.exclude(identifier="NEW").values_list("pk", flat=True)
    client.post(paused.link, {"account": paused.account_id, "went": list(went)})
    assert load(rows, "--send") == ""
    sent = [one["shipmentIdentifier"] for one in amazon.shipments.ledger]
    assert (sent, shipped()) == (["QUEUED", "DRAFT", "LATER", "NEW"], [10, 0])
    assert states()["NEW"] == "confirmed"


def test_the_pause_can_be_ended_from_a_shell(amazon, load):
    pauses.start(history.KIND, Submission.objects.none(), timezone.now())
    rows, command = [row("WENT", 4), row("NEW", 6)], ("resume_notices", "--account=factory")
    assert "resume_notices --account factory" in load(rows, "--send")
    assert "WENT to ABE8, 4 units" in run(*command)
    with pytest.raises(Problem, match="no shipment WNET"):
        run(*command, "--went", "WENT", "WNET")
    assert "Marked 1 shipment" in run(*command, "--went", "WENT")
    assert "not paused" in run(*command, "--none-went")
    assert load(rows, "--send") == ""
    assert (states(), len(amazon.shipments.ledger)) == ({"WENT": "marked", "NEW": "confirmed"}, 1)
