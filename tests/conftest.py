"""The fixtures that any test may use, and how the tests are chosen and shared between cores."""

import gc
import os
import threading
from contextlib import suppress
from datetime import UTC, datetime

import pytest
import time_machine
from django.conf import settings as django_settings
from django.db import connection
from django.test import TransactionTestCase
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

from notifications.models import Queue
from notifications.queues import aws
from notifications.routing import delays
from sellerhub.accounts import limits
from sellerhub.spapi import client as spapi_client
from sellerhub.spapi import tokens
from sellerhub.staff.models import User
from simulator import server
from tests.support import accounts, databases, replaying, selection
from tests.support.amazon_models import ABSENT
from tests.support.installation import Installation
from tests.support.resetting import Snapshot
from tests.support.sampling import how_many
from tests.support.waiting import until

hypothesis_settings.register_profile(
    "steady",
    max_examples=how_many(100),
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
hypothesis_settings.load_profile("steady")

POSTGRESQL = os.environ["DATABASE_URL"]  # the server's URL, or "" to test on SQLite
START = datetime(2026, 10, 14, 12, 10, 10, tzinfo=UTC)  # a Wednesday


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers(config):
    """How many processes run the tests, unless -n says. 0 means pytest's own process."""
    files = {argument.partition("::")[0] for argument in config.args}
    is_one_file = len(files) == 1 and files.pop().endswith(".py")
    if is_one_file or config.option.capture == "no":  # a worker's prints are never shown
        return 0
    return (os.cpu_count() or 1) + 1  # one more, because many tests wait for a process or a poll


def pytest_configure(config):
    config.pluginmanager.register(replaying)


def pytest_sessionstart():
    """On Linux, lets each of the tests' processes finish its turn on a core.

    Otherwise every thread that wakes, such as the simulator's, pushes another process off its core
    and empties the core's caches.
    """
    with suppress(AttributeError, OSError):
        os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """Imports the tests at START too, since some work out dates as they are imported."""
    with time_machine.travel(START):
        return (yield)


def pytest_itemcollected(item):
    for marker in selection.markers_for(item):
        item.add_marker(marker)


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    yield
    if not POSTGRESQL:
        _leave_out_postgresql_tests(config, items)
    if hasattr(config, "workerinput"):
        items[:] = selection.in_starting_order(items)


def _leave_out_postgresql_tests(config, items):
    """Skips them. CI allows no skip and runs them in its PostgreSQL pass, so it deselects them."""
    theirs = [item for item in items if item.get_closest_marker("postgresql")]
    if os.environ.get("SELLERHUB_TEST_STRICT"):
        config.hook.pytest_deselected(items=theirs)
        items[:] = [item for item in items if item not in theirs]
    for item in theirs:
        item.add_marker(pytest.mark.skip("needs SELLERHUB_TEST_DATABASE_URL to name PostgreSQL"))


def pytest_collection_finish():
    """Keeps the garbage collector from walking through all the imported code again and again."""
    gc.freeze()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI, turns a skip into a failure, unless its cause is that Amazon's models are absent."""
    report = yield
    is_strict = os.environ.get("SELLERHUB_TEST_STRICT")
    if is_strict and report.skipped and ABSENT not in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"A skip fails in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def django_db_setup(django_test_environment, django_db_blocker):
    """Replaces pytest-django's fixture, to copy a migrated database rather than migrate one."""
    url = databases.create(POSTGRESQL, django_settings.DATA_DIR, migrated=True)
    if url:
        connection.settings_dict["NAME"] = databases.name_in(url)
    with django_db_blocker.unblock():
        snapshot = Snapshot()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(TransactionTestCase, "_fixture_teardown", lambda _: snapshot.restore())
        yield
    with django_db_blocker.unblock():
        connection.close()
    databases.drop(POSTGRESQL, url)


@pytest.fixture(autouse=True)
def same_start(request):
    """Starts the clock at START, so that no result depends on when the tests are run.

    Tests with other processes keep the real time, which those processes have.
    """
    if selection.SLOW_FIXTURES.intersection(request.fixturenames):
        yield
        return
    with time_machine.travel(START) as clock:
        yield clock


@pytest.fixture(scope="session")
def simulator():
    with server.running() as running:
        yield running


@pytest.fixture
def amazon(simulator, settings, monkeypatch, request):
    """An empty simulated Amazon that works at once and has no rate limits."""
    world = simulator.reset()
    world.access.limits_apply = False
    world.vendor.processing_time *= 0
    world.sqs.new_queue_seconds = 0
    if not selection.SLOW_FIXTURES.intersection(request.fixturenames):  # `serve` would never rest
        world.sqs.longest_poll_seconds = 0.05
    settings.SPAPI_URL = simulator.url
    settings.LWA_URL = f"{simulator.url}/auth/o2/token"
    settings.SHIPSTATION_URL = f"{simulator.url}/shipstation"
    monkeypatch.setenv("AWS_ENDPOINT_URL", simulator.url)
    monkeypatch.setattr(limits, "BURST_SHARE", 1000)
    monkeypatch.setattr(spapi_client, "FIRST_BACKOFF_SECONDS", 0.001)
    monkeypatch.setattr(tokens, "_cache", {})
    monkeypatch.setattr(delays, "NEW_QUEUE_SECONDS", 0)
    yield world
    # boto3 retries a call that was given up, which would take the next test's messages.
    simulator.reset()
    until(lambda: all(thread.name != aws.THREAD_NAME for thread in threading.enumerate()))


@pytest.fixture
def seller(db, amazon):
    return accounts.stored(amazon, *accounts.SHOP)


@pytest.fixture
def vendor(db, amazon):
    return accounts.stored(amazon, *accounts.FACTORY)


@pytest.fixture
def queue(seller, amazon):
    """A simulated queue that SellerHub reads, and to which the seller's order changes are sent."""
    simulated = amazon.sqs.create("notifications")
    amazon.notifications.subscribe(accounts.SELLER_ID, "ORDER_CHANGE", simulated)
    Queue.objects.create(url=simulated.url)
    return simulated


@pytest.fixture
def user(db):
    return User.objects.create_superuser("first")


@pytest.fixture
def staff(client, user):
    """A test client in which an administrator is signed in."""
    accounts.sign_in(client, user)
    return client


@pytest.fixture
def installation(tmp_path, simulator, amazon):
    """A SellerHub for real processes, with a migrated database that holds no data."""
    with Installation(tmp_path, POSTGRESQL) as made:
        made.connect_to(simulator)
        made.environment["SELLERHUB_WORKERS"] = "1"
        yield made


@pytest.fixture
def empty_installation(tmp_path, simulator, amazon):
    """A SellerHub for real processes as it is before the first `migrate`."""
    with Installation(tmp_path, POSTGRESQL, migrated=False) as made:
        made.connect_to(simulator)
        made.environment["SELLERHUB_WORKERS"] = "1"
        yield made
