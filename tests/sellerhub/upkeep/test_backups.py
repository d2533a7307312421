"""Backups made and restored in this process, on the tests' own database."""

import gzip
import json
import sqlite3
from datetime import timedelta

import pytest
from axes.models import AccessLog
from django.apps import apps
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from notifications.models import Notification
from sellerhub.accounts import vault
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.upkeep.backups import archive, saving
from tests.support import accounts, purchase_orders, seller_orders
from tests.support.commands import run
from tests.support.messages import cancel_request, deliver
from tests.support.waiting import at_once

pytestmark = pytest.mark.django_db(transaction=True)
CHANGED_BY_A_RESTORE = {"alerts", "django_q", "jobs", "sessions", "staff.auditentry"}
CHANGED_BY_A_RESTORE |= {"vendor_shipments.pause", "vendor_shipments.restore"}


@pytest.fixture
def file(tmp_path):
    return tmp_path / "Monday's copy.backup"


def everything():
    return {
        model._meta.label: list(model._base_manager.order_by("pk").values_list())
        for model in apps.get_models(include_auto_created=True)
        if CHANGED_BY_A_RESTORE.isdisjoint({model._meta.app_label, model._meta.label_lower})
    }


def lines_of(file):
    return gzip.decompress(file.read_bytes()).splitlines(keepends=True)


def rewrite(file, old, new):
    content = b"".join(lines_of(file))
    assert old in content
    file.write_bytes(gzip.compress(content.replace(old, new, 1)))


def test_every_value_comes_back_exactly(amazon, queue, vendor, staff, file, data_folder):
    deliver(cancel_request(sku="a\x00b \U0001f600 \\n '); --"), "not JSON \u2028\r\n")
    purchase_orders.place(amazon, lines=[purchase_orders.line(cost="12345678901234567.8900")])
    purchase_orders.sweep()
    purchase_orders.accept_all(staff)
    seller_orders.requested(amazon, 1)
    seller_orders.cancel_all(staff)
    purchase_orders.send()
    before = everything()
    said = run("backup", file)
    assert f"Keep a copy of {vault.key_file()} apart" in said
    assert file.stat().st_mode & 0o077 == 0
    content = b"".join(lines_of(file)).decode()
    for secret in (vault.keys()[0], amazon.access.client_secrets[-1], staff.session.session_key):
        assert secret not in content

    accounts.offline("later", partner_id="LATER")
    with pytest.raises(Problem, match="pass --overwrite"):
        run("restore", file)
    assert Account.objects.filter(name="later").exists()
    assert "opens every credential" in run("restore", file, "--overwrite")
    assert everything() == before
    (kept,) = data_folder.glob("backups/before-restore-*")
    assert b'"later"' in b"".join(lines_of(kept))
    deliver(cancel_request("111-0000002-0000002"))  # ids go on from the restored ones
    assert Notification.objects.latest("pk").state == "applied"


def test_a_backup_from_an_earlier_version_is_migrated_on(seller, file, data_folder):
    when = timezone.now() - timedelta(days=3, microseconds=1)
    AccessLog.objects.create(username="ann")
    AccessLog.objects.update(attempt_time=when)
    try:
        run("migrate", "axes", "0008")
        run("backup", file)
    finally:
        run("migrate")
    assert b"session_hash" not in b"".join(lines_of(file))
    copies = sorted(data_folder.glob("backups/before-upgrade-*"))
    if connection.vendor == "sqlite":
        assert archive.verify(copies[-1]).migrations == archive.verify(file).migrations
    run("migrate")
    assert sorted(data_folder.glob("backups/before-upgrade-*")) == copies

    vault.key_file().unlink()
    assert "2 credentials cannot be decrypted" in run("restore", file, "--overwrite")
    assert AccessLog.objects.values_list("attempt_time", "session_hash").get() == (when, "")
    assert not vault.has_keys()


def test_a_backup_is_of_one_moment_and_keeps_no_writer_waiting(file, monkeypatch):
    accounts.offline()
    as_text, written = archive._as_text, []

    def write_meanwhile(value):
        if not written:
            written.extend(at_once(lambda: deliver(cancel_request())))
        return as_text(value)

    monkeypatch.setattr(archive, "_as_text", write_meanwhile)
    run("backup", file)
    assert Notification.objects.get().state == "applied"
    tables = {rows.table for rows in archive.batches(file)}
    assert "accounts.account" in tables
    assert not tables & {"notifications.notification", "seller_orders.order"}


def test_a_restore_that_fails_midway_changes_nothing(file):
    accounts.offline("first")
    accounts.offline("second", partner_id="OTHER")
    run("backup", file)
    rewrite(file, b'"second"', b'"first"')
    before = everything()
    with pytest.raises(Problem, match=r"refused accounts\.account .* nothing was changed"):
        run("restore", file, "--overwrite")
    assert everything() == before


def test_a_bad_file_is_named_before_anything_is_touched(file, data_folder):
    run("backup", file)
    whole, lines = file.read_bytes(), lines_of(file)
    header = json.loads(lines[0])

    def headed(**changes):
        first = json.dumps(header | changes, separators=(",", ":")).encode()
        return gzip.compress(b"".join([first, b"\n", *lines[1:]]))

    for content, words in [
        (b"", "not a SellerHub backup"),
        (b"SQLite format 3\x00", "not a SellerHub backup"),
        (gzip.compress(b"[1]"), "not a SellerHub backup"),
        (whole[:-9], "cut short"),
        (whole[:-6] + bytes([whole[-6] ^ 1]) + whole[-5:], "damaged"),
        (gzip.compress(b"".join(lines[:-1])), "cut short"),
        (headed(sellerhub_backup=2), "later SellerHub"),
        (headed(migrations=[*header["migrations"], ["jobs", "9999_next"]]), "later SellerHub"),
    ]:
        file.write_bytes(content)
        with pytest.raises(Problem, match=words):
            run("restore", file, "--overwrite")
    with pytest.raises(Problem, match="There is no file"):
        run("restore", file.with_name("missing"))
    assert not (data_folder / "backups").exists()


def test_backup_replaces_nothing_but_a_backup_and_only_with_a_whole_one(file, monkeypatch):
    other = file.with_name("other.sqlite3")
    sqlite3.connect(other).executescript("CREATE TABLE t (a)").connection.close()
    for path, words in [(other, "not replaced"), (file.parent, "a folder"), (file / "x", "no fol")]:
        with pytest.raises(Problem, match=words):
            run("backup", path)
    run("backup", file)
    run("backup", file)
    good = file.read_bytes()

    def full_disk(_descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(Problem, match="No space left"):
        run("backup", file)
    assert (file.read_bytes(), list(file.parent.glob(".*"))) == (good, [])


def test_few_safety_copies_are_kept_but_never_the_one_being_restored():
    oldest = saving.safety_copy("restore")
    copies = [saving.safety_copy("restore", spare=oldest) for _ in range(4)]
    assert sorted(oldest.parent.iterdir()) == [oldest, *copies[1:]]


def test_the_database_of_a_later_version_is_left_alone(file):
    recorder = MigrationRecorder(connection)
    recorder.record_applied("jobs", "9999_next")
    try:
        for command in (["migrate"], ["backup", file]):
            with pytest.raises(Problem, match="belongs to a later SellerHub"):
                run(*command)
    finally:
        recorder.record_unapplied("jobs", "9999_next")
