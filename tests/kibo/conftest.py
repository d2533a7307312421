"""Fixtures for a simulated Kibo and its tenant."""

import pytest

from kibo.api import client
from tests.support.kibo import add_tenant


@pytest.fixture
def simulated(db, amazon, monkeypatch):
    """The simulated Kibo, before SellerHub has a tenant for it."""
    monkeypatch.setattr(client, "_tokens", {})
    return amazon.kibo


@pytest.fixture
def kibo(simulated):
    """The simulator's side of a tenant that SellerHub calls."""
    add_tenant(simulated)
    simulated.calls.clear()
    return simulated


@pytest.fixture
def shop(kibo):
    return kibo.commerce


@pytest.fixture
def receiver(db):
    """A tenant that only receives webhooks, and never calls Kibo."""
    return add_tenant()
