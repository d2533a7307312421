import os
import threading

import pytest
from django.db import connection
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
from tests.support import accounts
from tests.support.amazon_models import ABSENT
from tests.support.installation import Installation
from tests.support.waiting import until

hypothesis_settings.register_profile(
    "steady",
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
hypothesis_settings.load_profile("steady")


def pytest_collection_modifyitems(config, items):
    """In CI, a test for PostgreSQL alone belongs to the PostgreSQL pass, and is no skip."""
    if connection.vendor == "postgresql":
        return
    theirs = [item for item in items if item.get_closest_marker("postgresql")]
    if os.environ.get("SELLERHUB_TEST_STRICT"):
        config.hook.pytest_deselected(items=theirs)
        items[:] = [item for item in items if item not in theirs]
    for item in theirs:
        item.add_marker(pytest.mark.skip("needs SELLERHUB_TEST_DATABASE_URL to name PostgreSQL"))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    is_strict = os.environ.get("SELLERHUB_TEST_STRICT")
    if is_strict and report.skipped and ABSENT not in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"A skip fails in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def simulator():
    with server.running() as running:
        yield running


@pytest.fixture
def amazon(simulator, settings, monkeypatch):
    """An empty simulated Amazon that works at once and has no rate limits."""
    world = simulator.reset()
    world.access.limits_apply = False
    world.vendor.processing_time *= 0
    world.sqs.new_queue_seconds = 0
    settings.SPAPI_URL = simulator.url
    settings.LWA_URL = f"{simulator.url}/auth/o2/token"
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
    return accounts.connected(amazon, "shop", "seller", accounts.SELLER_ID)


@pytest.fixture
def vendor(db, amazon):
    return accounts.connected(amazon, "factory", "vendor", accounts.VENDOR_ID)


@pytest.fixture
def queue(seller, amazon):
    """The simulator's side of a queue that SellerHub reads, and that gets the seller's orders."""
    simulated = amazon.sqs.create("notifications")
    amazon.notifications.subscribe(accounts.SELLER_ID, "ORDER_CHANGE", simulated)
    Queue.objects.create(url=simulated.url)
    return simulated


@pytest.fixture
def user(db):
    return User.objects.create_superuser("first")


@pytest.fixture
def staff(client, user):
    client.force_login(user)
    return client


@pytest.fixture
def installation(tmp_path, simulator, amazon):
    with Installation(tmp_path, simulator) as fresh:
        yield fresh
