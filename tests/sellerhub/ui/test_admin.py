"""The Django admin: every model opens, and derived rows cannot be edited."""

import pytest
from django.apps import apps
from django.contrib import admin
from django.urls import reverse

from notifications.models import Notification
from sellerhub.outbox.models import Submission
from tests.support.commands import export, run
from tests.support.messages import cancel_request, deliver
from tests.support.pages import text_of
from tests.support.purchase_orders import accept_all, place, states, stored, sweep
from tests.support.replaying import replayed

OURS = [model for model in apps.get_models() if not model.__module__.startswith(("django", "axes"))]


@pytest.fixture
@replayed
def order(amazon, queue, vendor, staff):
    deliver(cancel_request(), "not JSON")
    placed = place(amazon)
    sweep()
    placed.change(1, amount=9)
    sweep()
    accept_all(staff)
    return placed


def act(staff, row, action):
    url = reverse(f"admin:{row._meta.app_label}_{row._meta.model_name}_changelist")
    return text_of(staff.post(url, {"action": action, "_selected_action": [row.pk]}, follow=True))


def test_every_model_lists_searches_and_opens(order, staff):
    run("sync", "outbox")
    for model in OURS:
        assert admin.site.is_registered(model), model
        url = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist")
        assert staff.get(url).status_code == staff.get(url, {"q": "1"}).status_code == 200
        for row in model.objects.all()[:2]:
            assert staff.get(f"{url}{row.pk}/change/").status_code == 200, model


def test_derived_rows_and_the_outbox_cannot_be_edited(order, staff):
    for row in (stored(), Submission.objects.get(), Notification.objects.first()):
        url = f"/admin/{row._meta.app_label}/{row._meta.model_name}/{row.pk}"
        assert [staff.post(f"{url}/{verb}/").status_code for verb in ("change", "delete")] == [
            403
        ] * 2


def test_its_actions_reread_replay_and_withdraw(order, staff):
    order.change(1, amount=2)
    assert "Re-read: 1." in act(staff, stored(), "reread")
    assert export("po-lines")[0]["ordered_eaches"] == 2
    assert "Replayed: 1." in act(staff, Notification.objects.get(state="applied"), "replay")
    assert "Withdrawn: 1." in act(staff, Submission.objects.get(), "withdraw")
    assert states() == ["withdrawn"]
