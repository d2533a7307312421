"""The three promises, while processes are killed, Amazon misbehaves and a backup is restored.

docs/faults.md describes the run. The seed chooses the traffic, the faults and the kills, but what
each kill interrupts depends on timing.
"""

import os
import re
import time

import pytest

from tests.crash import order_checks, write_checks
from tests.crash.report import Report
from tests.crash.sizes import SIZES
from tests.crash.storm import Storm

SIZE = SIZES[os.environ.get("SELLERHUB_TEST_CRASH") or "short"]
SEED = int(os.environ.get("SELLERHUB_TEST_CRASH_SEED") or 1)
A_BUG = r".*(?<!Amazon had a )fault of its own \(.*"


def weather(storm, report):
    began = time.monotonic()
    storm.start()
    storm.run_rounds()
    calm_from = time.monotonic()
    report.count("\nseed", SEED)
    report.count("rounds", storm.rounds_run)
    report.count("kills", storm.kills.at_work.total())
    report.count("kills by target", storm.kills.at_work)
    report.count("timed kills by call", storm.kills.timed)
    report.count("further kills, of processes that were starting", storm.kills.while_starting)
    report.count("faults", storm.world.faults.struck)
    report.count("seconds of storm", round(calm_from - began))
    storm.wait_for_recovery()
    report.count("seconds to recover", round(time.monotonic() - calm_from))
    storm.stop()


@pytest.mark.django_db
def test_the_promises_hold_through_kills_faults_and_a_restore(site):
    storm, report = Storm(site, SIZE, SEED), Report()
    with site.kept_on_failure():
        weather(storm, report)
        write_checks.check_nothing_went_twice(storm, report)
        hit_by_restore = order_checks.check_messages(storm, report)
        order_checks.check_against_a_clean_run(storm, report, leave_out=hit_by_restore)
        orders, requests = order_checks.catch_up(storm, report)
        order_checks.check_against_amazon(storm, report, orders, requests)
        order_checks.check_holds(storm, report)
        write_checks.check_submissions(storm, report)
        report.none("bugs in the logs", set(re.findall(A_BUG, site.logs)))

        assert report.broken == {}
        assert len(storm.traffic.bodies) >= sum(one.messages for one in SIZE.rounds)
        assert storm.kills.at_work.total() >= storm.fewest_kills
        assert storm.kills.timed
        assert storm.world.faults.struck["account_hangs"]
