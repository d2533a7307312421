"""The worker keeps UTC, and the people who decide do not."""

from datetime import UTC, date, datetime

import pytest
import time_machine

from tests.support.purchase_orders import Form, line, place, send, states, sweep
from tests.support.waiting import later

EVENING_IN_SEATTLE = datetime(2027, 3, 9, 2, tzinfo=UTC)


@pytest.mark.parametrize(("hours_queued", "outcome"), [(0, "confirmed"), (11, "withdrawn")])
@time_machine.travel(EVENING_IN_SEATTLE)
def test_a_backorder_to_the_persons_today_goes_until_that_day_is_over(
    hours_queued, outcome, amazon, vendor, client, user
):
    user.time_zone = "America/Los_Angeles"
    user.save()
    client.force_login(user)
    place(amazon, lines=[line(1)])
    sweep()
    Form(client).type(1, backordered=10, backordered_on=date(2027, 3, 8)).press("send")
    with later(hours=hours_queued):
        send()
    assert states() == [outcome]
