import time
from datetime import timedelta
from types import SimpleNamespace

import pytest
import time_machine
from django.utils import timezone

from shipstation.holds import job
from tests.support import shipstation


@pytest.fixture
def clock(monkeypatch):
    """Moves the clock on. Waiting for the rate limit does so too, and takes no time."""
    with time_machine.travel(time.time()) as traveller:

        def move(**length):
            traveller.move_to(timezone.now() + timedelta(**length))

        waiting = SimpleNamespace(sleep=lambda seconds: move(seconds=seconds))
        monkeypatch.setattr(job, "time", waiting)
        yield move


@pytest.fixture
def station(amazon, queue, clock):
    """The simulated ShipStation, connected to the seller's account."""
    shipstation.connect()
    return amazon.shipstation
