"""Every release's data opens, whole, in this one. The files in releases/ never change."""

import contextlib
import json
import os
from pathlib import Path

import pytest
import time_machine
from django.apps import apps
from django.contrib import admin
from django.urls import reverse

from notifications.conditions.rules import LISTING_KINDS
from sellerhub import __version__
from sellerhub.api.models import Token
from sellerhub.jobs.runner import RELEASED
from sellerhub.outbox.models import Submission
from sellerhub.staff.models import User
from sellerhub.text import digest
from sellerhub.ui.exports import EXPORTS
from sellerhub.upkeep.backups import archive
from tests.sellerhub.upkeep import sample
from tests.support.commands import export, run

pytestmark = pytest.mark.django_db(transaction=True)

RELEASES = Path(__file__).parent / "releases"
KEY = "c2FtcGxlLWtleS10aGF0LWd1YXJkcy1ub3RoaW5nISE="
# Columns that a restore changes on purpose.
RESET = {
    "jobs.jobstate": {"cursor", "due_at", "queued_until", "holds_up", "holds_up_until", *RELEASED},
    "shipstation.connection": {"sweep_at"},
    "shipstation.watch": {"read_at", "due_at", "unmet_since"},
}
SET_WHEN_IN_DOUBT = {"state", "reason", "changed_at", "sent_at", "next_step_at"}
# Tables whose rows a migration has moved, under the same keys, to another table.
MOVED = {
    "seller_orders.apitoken": "api.token",
    "seller_orders.webhook": "webhooks.webhook",
    "seller_orders.webhookdelivery": "webhooks.delivery",
}


@pytest.fixture(autouse=True)
def _key(settings):
    settings.ENCRYPTION_KEYS = [KEY]


def rows_of(file):
    return {
        (rows.table, row[0]): dict(zip(rows.columns, row, strict=True))
        for rows in archive.batches(file)
        for row in rows.values
    }


def test_the_sample_fills_every_table(amazon, seller, vendor, staff, user, tmp_path):
    """With SELLERHUB_TEST_RELEASE=1 it leaves this version's files in releases/."""
    with contextlib.chdir(tmp_path):
        sample.fill(amazon, staff, user)
    ours = [
        model
        for model in apps.get_models(include_auto_created=True)
        if model._meta.app_label not in {"admin", "auth", "axes", "django_q"}
        if model._meta.label != "imports.HiddenRange"  # which no backup holds
    ]
    assert [model._meta.label for model in ours if not model._base_manager.exists()] == []
    folder = RELEASES if os.environ.get("SELLERHUB_TEST_RELEASE") else tmp_path
    with (folder / f"{__version__}.json").open("x") as file:
        json.dump({name: export(name) for name in sorted(EXPORTS)}, file, indent=1)
    run("backup", folder / f"{__version__}.backup")


def test_this_version_has_left_its_backup():
    assert (RELEASES / f"{__version__}.backup").is_file()


@pytest.mark.parametrize("file", sorted(RELEASES.glob("*.backup")), ids=lambda file: file.stem)
def test_a_releases_backup_restores_whole(file, client, tmp_path):
    with time_machine.travel(archive.verify(file).made_at):
        assert "opens every credential" in run("restore", file, "--overwrite")
        run("backup", tmp_path / "again")
        now = rows_of(tmp_path / "again")
        for (table, key), row in rows_of(file).items():
            kept = {name: value for name, value in row.items() if name not in RESET.get(table, ())}
            restored = now[MOVED.get(table, table), key]
            if table == "seller_orders.webhookdelivery":  # it now names its order as a subject
                order = now["seller_orders.order", kept.pop("order_id")]
                kept |= {"account_id": order["account_id"], "subject_key": order["order_id"]}
            if table == "alerts.alert" and row["kind"] in LISTING_KINDS:  # it opens the listing
                assert restored["link"].startswith(reverse("listing"))
                del kept["link"]
            if table == "outbox.submission" and row["state"] == "pending":  # it may have gone since
                assert restored["state"] == "unknown"
                # Put it back as it was, so that the exports below can be compared whole.
                before = {name: kept.pop(name) for name in SET_WHEN_IN_DOUBT}
                Submission.objects.filter(pk=key).update(**before)
            if table == "vendor_shipments.sscccounter":  # it skips those that may have been issued
                assert restored["used"] > kept.pop("used")
            assert {name: restored[name] for name in kept} == kept, table

        for name, records in json.loads(file.with_suffix(".json").read_text()).items():
            found = export(name)
            for record in records:
                assert any(record.items() <= one.items() for one in found), (name, record)

        Token.objects.filter(name="Station 1").update(token_hash=digest("known"))
        station = {"Authorization": "Bearer known"}
        assert client.get("/api/v1/verdicts/W-2", headers=station).json()["verdict"] == "stop"
        assert client.get("/api/v1/orders", headers=station).status_code == 403
        assert run("add_token", "New", "--scope=read").startswith("shub_")

        client.force_login(User.objects.get(username="first"))
        for model in admin.site._registry:
            if row := model._default_manager.first():
                route = f"admin:{model._meta.app_label}_{model._meta.model_name}_change"
                assert client.get(reverse(route, args=[row.pk])).status_code == 200, route
                if hasattr(row, "get_absolute_url"):
                    assert client.get(row.get_absolute_url(), follow=True).status_code == 200
