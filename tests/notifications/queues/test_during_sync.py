"""A cancel request that arrives during a slow `sync` does not wait for the next one."""

from datetime import timedelta

import pytest
from django.utils import timezone

from sellerhub.jobs import runner
from tests.support.jobs import state_of


@pytest.mark.parametrize(
    ("how", "is_soon"),
    [
        ({}, True),
        ({"seconds": runner.TURN_SECONDS, "in_lane": True, "under_cron": True}, True),
        ({"seconds": runner.TURN_SECONDS, "in_lane": True}, False),
    ],
    ids=["sync", "the lane of a sync", "serve"],
)
def test_a_sync_books_the_next_read_of_the_queue_within_seconds(how, is_soon, queue):
    before = state_of("queue")
    started = timezone.now()
    runner.run(before, **how)
    state = state_of("queue")
    assert (state.due_at - started < timedelta(seconds=29)) == is_soon
