"""A pytest plugin that runs a costly fixture once, and gives later tests a copy of what it left.

The copy has the database's rows, the simulated Amazon, the time and the fixture's value. So mark a
fixture `@replayed` only if its tests need nothing else from it, such as a file, setting or patch.
On PostgreSQL, and in tests that commit, every fixture runs in full.

The simulator's state is pickled, so it may hold no lambda.
"""

import functools
import io
import pickle

import pytest
from django.db import connection, models
from django.utils import timezone

from tests.support.resetting import Snapshot

_earlier = {}  # the values of the fixtures that the current test has asked for, by their origin


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup():
    _earlier.clear()


@pytest.hookimpl(wrapper=True)
def pytest_fixture_setup(fixturedef, request):
    name, needs = fixturedef.argname, set(fixturedef.argnames) - {"request"}
    given = request.node.callspec.params if hasattr(request.node, "callspec") else {}
    # A test's parameter makes a difference only to the fixtures that take it.
    if request.scope != "function" or (name in given and not needs):
        return (yield)
    origin = fixturedef.baseid, name, repr([given.get(one) for one in [name, *sorted(needs)]])
    _earlier[origin] = None
    _earlier[origin] = yield
    return _earlier[origin]


def replayed(fixture):
    """Put it under `@pytest.fixture`. Tests share a copy if the same fixtures came before it."""
    copies = {}

    @functools.wraps(fixture)
    def run_or_replay(**arguments):
        by_name = {name: value for (_, name, _), value in _earlier.items()}
        clock, start = by_name["same_start"], tuple(_earlier)
        if not (clock and connection.in_atomic_block and connection.vendor == "sqlite"):
            return fixture(**arguments)
        # Tests hold these by reference, so a replay has to change them in place.
        held = [value for value in _earlier.values() if _has_state(value)]
        lock = by_name["amazon"].lock
        if start in copies:
            return copies[start].replay(held, lock, clock)
        value = fixture(**arguments)
        copies[start] = _Copy(held, lock, value)
        return value

    return run_or_replay


def _has_state(value):
    return isinstance(value, models.Model) or type(value).__module__.startswith("simulator.")


class _Copy:
    def __init__(self, held, lock, value):
        self._rows, self._time = Snapshot(), timezone.now()
        pickler = pickle.Pickler(out := io.BytesIO())
        places = {id(one): place for place, one in enumerate([*held, lock])}
        pickler.persistent_id = lambda one: places.get(id(one))
        pickler.dump((value, [vars(one) for one in held]))
        self._objects = out.getvalue()

    def replay(self, held, lock, clock):
        self._rows.restore()
        clock.move_to(self._time)
        unpickler = pickle.Unpickler(io.BytesIO(self._objects))
        unpickler.persistent_load = [*held, lock].__getitem__
        value, states = unpickler.load()
        for one, state in zip(held, states, strict=True):
            one.__dict__ = state
        return value
