"""A week can have 100,000 cartons, so only a few shipments' are in memory at a time."""

import pytest
from django.db import connection
from django.db.models.signals import post_init
from django.test.utils import CaptureQueriesContext

from sellerhub import bulk
from sellerhub.outbox.models import Submission
from tests.support import notices
from tests.support.commands import run
from tests.support.purchase_orders import stored
from tests.support.shipments import carton, pack
from vendor_orders.quantities import answers
from vendor_orders.quantities.shipped import departures_by_line
from vendor_shipments.notices import notice, submitting


@pytest.fixture
def drafts(placed):
    return [pack(stored(), [carton(stored(), {1: 2})], **notices.CARRIER) for _ in range(4)]


def submit(drafts):
    return [submitting.submit(one, previous=0, user=None) for one in drafts]


def test_the_review_reads_a_few_shipments_at_a_time(drafts, staff, monkeypatch):
    monkeypatch.setattr(notice, "CARTONS_AT_ONCE", 2)
    with CaptureQueriesContext(connection) as captured:
        page = staff.get("/shipments/review/")
    assert sum('FROM "vendor_shipments_carton"' in one["sql"] for one in captured) == 2
    assert [row.shipment for row in page.context["rows"] if row.is_ticked] == drafts


def test_a_queued_notice_does_not_keep_its_payload(drafts):
    [queued] = submit(drafts[:1])
    assert queued.get_deferred_fields() == {"payload"}
    assert len(queued.payload["confirmation"]["cartons"]) == 1


def test_the_outbox_reads_notices_as_their_turn_comes(amazon, drafts):
    last = submit(drafts)[-1]
    sent_by_then = []

    def note(instance, **_):
        if instance.pk == last.pk and "payload" not in instance.get_deferred_fields():
            sent_by_then.append(len(amazon.shipments.ledger))

    post_init.connect(note, Submission)
    run("sync", "outbox")
    post_init.disconnect(note, Submission)
    assert (min(sent_by_then), len(amazon.shipments.ledger)) == (2, 4)


def test_no_set_of_lines_is_too_large_for_sqlites_limit_on_variables(amazon, drafts, monkeypatch):
    monkeypatch.setattr(bulk, "MOST_VARIABLES", 0)
    submit(drafts)
    run("sync", "outbox")
    assert len(amazon.shipments.ledger) == 4
    first = stored().lines.get(key="1")
    assert not answers.by_line(range(-260_000, 0))
    assert list(departures_by_line(range(-260_000, first.pk + 1))) == [first.pk]
