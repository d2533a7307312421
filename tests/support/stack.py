"""A pytest plugin that speeds up the tests, by giving Python's stack room to grow.

CPython keeps its frames in blocks of 16 kB. It asks the system for another whenever a call crosses
a block's end, and gives it back on return. Django's deep calls do that thousands of times a second.
One very large frame makes it take a block with room for all the frames above.
"""

import pytest
from _pytest import runner

SLOTS = 40_000  # of 8 bytes. The block is the next power of two, so 200 kB of it stay free.


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_protocol(item, nextitem):
    return runner.pytest_runtest_protocol(item, nextitem)


pytest_runtest_protocol.__code__ = pytest_runtest_protocol.__code__.replace(co_stacksize=SLOTS)
