"""A cancel request that arrives during a slow `sync` does not wait for the next one."""

from datetime import timedelta

import pytest

from sellerhub.jobs import runner
from tests.support.jobs import state_of


@pytest.mark.parametrize("under_cron", [True, False])
def test_only_the_lane_of_a_sync_reads_the_queue_again_within_seconds(under_cron, queue):
    runner.run(state_of("queue"), seconds=runner.TURN_SECONDS, in_lane=True, under_cron=under_cron)
    state = state_of("queue")
    is_soon = state.due_at - state.last_success_at < timedelta(seconds=3)
    assert is_soon == under_cron
