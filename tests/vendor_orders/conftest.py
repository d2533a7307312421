from datetime import timedelta

import pytest

from tests.support.purchase_orders import place, sweep
from tests.support.replaying import replayed


@pytest.fixture(autouse=True)
def _stay_signed_in(settings):
    """These tests move the clock on by days, which would otherwise end the session."""
    settings.SESSION_COOKIE_AGE = int(timedelta(days=90).total_seconds())


@pytest.fixture
@replayed
def order(amazon, vendor):
    placed = place(amazon)
    sweep()
    return placed
