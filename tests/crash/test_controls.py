"""A control for each race test: the same test, run with its guard off, has to fail.

Threads seldom collide by themselves, so a control makes each wait, just before the statement that
races, until all have got there. On SQLite every transaction takes the one write lock, which hides
most of these races, so their controls need PostgreSQL.
"""

import re
import sys
import threading
from contextlib import nullcontext

import pytest
from django.db import connection
from django.db.models import Q, QuerySet

from kibo.events import receive
from notifications.models import Notification
from seller_orders.shipments import shipping
from sellerhub.accounts.models import RateBucket
from sellerhub.jobs import leases
from sellerhub.outbox import actions
from sellerhub.outbox.models import Submission
from sellerhub.upkeep.backups import saving
from tests.kibo import test_entities
from tests.kibo.events import test_webhook
from tests.seller_orders.cancels import test_cancelling
from tests.seller_orders.shipments import test_shipping
from tests.seller_orders.sync import test_races
from tests.sellerhub.jobs import test_jobs
from tests.sellerhub.jobs.test_jobs import job  # noqa: F401 - a fixture
from tests.sellerhub.spapi import test_spapi
from tests.sellerhub.upkeep import test_backups, test_installations
from tests.support import purchase_orders, waiting
from tests.support.kibo import add_tenant
from tests.vendor_orders.acknowledgements import test_sent_once
from vendor_orders.acknowledgements import acknowledging
from vendor_orders.models import Pool

pytestmark = pytest.mark.django_db(transaction=True)
LONGEST_WAIT = 120


@pytest.fixture
def without_row_locks(monkeypatch):
    monkeypatch.setattr(QuerySet, "select_for_update", lambda queryset, **_: queryset)


@pytest.fixture
def drop_constraint(transactional_db):
    dropped = []

    def drop(model, name):
        dropped.append((model, next(one for one in model._meta.constraints if one.name == name)))
        with connection.schema_editor() as editor:
            editor.remove_constraint(*dropped[-1])

    yield drop
    for model, constraint in dropped:
        with connection.schema_editor() as editor:
            editor.execute(f"TRUNCATE {model._meta.db_table} CASCADE")
            editor.add_constraint(model, constraint)


@pytest.fixture
def meet_before(monkeypatch):
    """Makes the threads of a module's `at_once` wait for each other before a matching statement."""

    def arrange(module, pattern):
        def at_once(*functions):
            meeting, arrived = threading.Barrier(len(functions)), set()

            def hold(execute, sql, *rest):
                if re.search(pattern, sql) and threading.get_ident() not in arrived:
                    arrived.add(threading.get_ident())
                    meeting.wait(LONGEST_WAIT)
                return execute(sql, *rest)

            def held(function):
                with connection.execute_wrapper(hold):
                    return function()

            results = waiting.at_once(*(lambda one=one: held(one) for one in functions))
            if meeting.broken or len(arrived) < len(functions):
                pytest.fail(f"The threads did not all get to {pattern}.")
            return results

        monkeypatch.setattr(module, "at_once", at_once)

    return arrange


def fails(test, *fixtures):
    with pytest.raises(AssertionError):
        test(*fixtures)


def test_without_the_condition_everyone_gets_the_lease(job, monkeypatch):  # noqa: F811
    monkeypatch.setattr(leases, "unleased", Q)
    fails(test_jobs.test_one_process_at_a_time_gets_the_lease, job)


def test_without_the_snapshot_a_backup_mixes_moments(tmp_path, monkeypatch):
    monkeypatch.setattr(saving, "_snapshot", nullcontext)
    if connection.vendor == "sqlite":  # where a query that is still being read is a snapshot too
        monkeypatch.setattr(QuerySet, "iterator", lambda rows, *_, **__: iter(rows))
    test = test_backups.test_a_backup_is_of_one_moment_and_keeps_no_writer_waiting
    fails(test, tmp_path / "backup", monkeypatch)


@pytest.mark.postgresql
def test_without_the_lock_the_rate_limit_is_overdrawn(without_row_locks, meet_before):
    RateBucket.objects.create(key="one:slow")
    meet_before(test_spapi, 'UPDATE "accounts_ratebucket"')
    fails(test_spapi.test_the_rate_limit_is_shared_between_processes_and_apart_for_accounts)
    assert RateBucket.objects.count() == 1


@pytest.mark.postgresql
def test_without_the_constraint_two_consumers_store_twice(drop_constraint, meet_before):
    drop_constraint(Notification, "one_row_per_notification")
    meet_before(test_races, 'pg_advisory|INSERT INTO "notifications_notification"')
    fails(test_races.test_consumers_that_get_the_same_messages_store_and_alert_once)
    assert Notification.objects.count() == 80


@pytest.mark.postgresql
def test_without_taking_turns_four_people_submit_four_answers(
    amazon, vendor, without_row_locks, drop_constraint, monkeypatch
):
    purchase_orders.place(amazon)
    purchase_orders.sweep()
    drop_constraint(Submission, "one_submission_follows_another")
    meeting, require_stock = threading.Barrier(4), acknowledging.require_stock

    def after_all_have_checked(*arguments):
        require_stock(*arguments)
        if connection.in_atomic_block:
            meeting.wait(LONGEST_WAIT)

    monkeypatch.setattr(acknowledging, "require_stock", after_all_have_checked)
    monkeypatch.setattr(actions, "require_latest", lambda *_: None)
    monkeypatch.setattr(Pool, "lock", lambda _: None)  # raising its version locks its row too
    fails(test_sent_once.test_four_people_and_two_workers_at_once_send_one, amazon)
    assert Submission.objects.count() == 4


@pytest.mark.postgresql
def test_without_taking_turns_a_double_click_cancels_twice(
    amazon, queue, staff, drop_constraint, monkeypatch
):
    drop_constraint(Submission, "one_submission_follows_another")
    monkeypatch.setattr(actions, "latest", lambda _subject: None)
    fails(test_cancelling.test_a_double_click_sends_one, amazon, staff)
    assert Submission.objects.count() == 4


@pytest.mark.postgresql
def test_without_the_lock_a_cancel_and_a_shipment_both_go(
    amazon, queue, staff, without_row_locks, monkeypatch
):
    """The shipment is checked, the cancel commits, and then the shipment does."""
    check = shipping.check

    def one_inside_the_other(ship, cancel):
        def check_and_wait(*arguments, **options):
            try:
                check(*arguments, **options)
            finally:
                waiting.at_once(cancel)

        monkeypatch.setattr(shipping, "check", check_and_wait)
        waiting.at_once(ship)

    monkeypatch.setattr(test_shipping, "at_once", one_inside_the_other)
    fails(test_shipping.test_of_a_cancel_and_a_shipment_at_the_same_moment_one_goes, amazon, staff)
    assert Submission.objects.count() == 2


@pytest.mark.postgresql
def test_without_the_lock_copies_of_a_kibo_event_collide(
    without_row_locks, meet_before, monkeypatch
):
    add_tenant()
    # Noting the time of the delivery would lock the tenant's row as well.
    monkeypatch.setattr(receive, "accept", lambda tenant, body, **_: receive.store(tenant, [body]))
    meet_before(test_webhook, 'INSERT INTO "kibo_receipt"')
    fails(test_webhook.test_copies_that_arrive_together_are_stored_once)


@pytest.mark.postgresql
def test_without_the_lock_two_workers_lose_a_shipments_events(without_row_locks, meet_before):
    meet_before(test_entities, 'INSERT INTO "kibo_entity"')
    test = test_entities.test_two_workers_applying_one_shipments_events_see_each_others
    fails(test, add_tenant())


UNLOCKED = """
import contextlib, os, pathlib, time
from django.db.migrations.executor import MigrationExecutor
from sellerhub.cli import main
from sellerhub.upkeep import upgrading

def once_both_have_planned(*arguments, migrate=MigrationExecutor.migrate, **options):
    folder = pathlib.Path(os.environ["SELLERHUB_DATA"])
    (folder / f"planned-{os.getpid()}").touch()
    while len(list(folder.glob("planned-*"))) < 2:
        time.sleep(0.01)
    return migrate(*arguments, **options)

upgrading.lock, MigrationExecutor.migrate = contextlib.nullcontext, once_both_have_planned
main()
"""


@pytest.mark.postgresql
def test_without_the_lock_hosts_that_migrate_together_collide(empty_installation):
    empty_installation.program = [sys.executable, "-c", UNLOCKED]
    fails(test_installations.test_hosts_that_start_together_migrate_in_turn, empty_installation)
    assert len(list(empty_installation.data.glob("planned-*"))) == 2
