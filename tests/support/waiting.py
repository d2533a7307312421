"""Waiting on a condition, moving the clock, and running functions in threads."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import timedelta

import time_machine
from django.db import connection
from django.utils import timezone


def until(condition, *, seconds=60):
    """Wait on a condition. The limit is only there to end a test that has failed."""
    ends = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < ends, "the condition never came true"
        time.sleep(0.02)
    return result


def later(**length):
    """Move the clock on, for SellerHub and the simulator alike."""
    return time_machine.travel(timezone.now() + timedelta(**length))


def at_once(*functions):
    """Run each in a thread with a connection of its own. Returns results or exceptions."""
    start = threading.Barrier(len(functions))

    def call(function):
        try:
            start.wait()
            return function()
        except Exception as error:
            return error
        finally:
            connection.close()

    with ThreadPoolExecutor(len(functions)) as pool:
        return list(pool.map(call, functions))


@contextmanager
def in_background(function):
    """Run it in a thread with a connection of its own. Gives a future, and waits for it."""

    def call():
        try:
            return function()
        finally:
            connection.close()

    with ThreadPoolExecutor(1) as pool:
        yield pool.submit(call)
