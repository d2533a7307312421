"""The daily summary: what it says, to whom, and that it goes once a day."""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from django.utils import timezone

from sellerhub.alerts import summary
from sellerhub.alerts.models import Alert, Target
from sellerhub.upkeep import after_restore
from tests.support import accounts
from tests.support.commands import run
from tests.support.messages import START, cancel_request, deliver, order_change
from tests.support.pages import text_of
from tests.support.purchase_orders import line, place, sweep
from tests.support.receiver import chat_service
from tests.support.waiting import later

PARIS = ZoneInfo("Europe/Paris")


def sent_at(at, start, *, days=3, every=20, done=None):
    """The local times at which summaries go, if the job runs every so many minutes."""
    done = done or summary.last_day_due(at, start)
    found = []
    for minutes in range(0, days * 24 * 60, every):
        now = (start.astimezone(UTC) + timedelta(minutes=minutes)).astimezone(PARIS)
        if day := summary.day_to_send(at, now, done=done):
            done = day
            found.append(f"{now:%d %H:%M}")
    return found


def test_it_goes_once_on_the_days_when_its_hour_is_skipped_or_repeated():
    spring, autumn = datetime(2027, 3, 27, tzinfo=PARIS), datetime(2027, 10, 30, tzinfo=PARIS)
    assert sent_at(time(2, 20), spring) == ["27 02:20", "28 03:00", "29 02:20"]
    assert sent_at(time(2, 20), autumn) == ["30 02:20", "31 02:20", "01 02:20"]


def test_it_goes_even_if_cron_next_runs_after_midnight():
    start = datetime(2027, 5, 10, 12, tzinfo=PARIS)
    assert sent_at(time(23, 55), start) == ["11 00:00", "12 00:00", "13 00:00"]


@pytest.mark.parametrize("done", [date(2027, 5, 1), date(2028, 1, 1)], ids=["outage", "clock"])
def test_one_goes_after_an_outage_or_a_wrong_clock(done):
    start = datetime(2027, 5, 10, 7, tzinfo=PARIS)
    assert sent_at(time(8), start, done=done) == ["10 07:00", "11 08:00", "12 08:00"]


@pytest.fixture
def chat(staff, seller, vendor):
    with chat_service() as service:
        staff.post("/alerts/targets/new/", {"name": "Ops", "address": service.address})
        service.received.clear()
        yield service


def choose(staff, hours, **fields):
    """Set the summary to go in so many hours, in a zone where it is now morning."""
    zone = f"Etc/GMT{(timezone.now().hour + 6) % 24 - 12:+}"
    at = timezone.localtime(timezone=ZoneInfo(zone)) + timedelta(hours=hours or 0)
    fields = {"summary_at": f"{at:%H:%M}" if hours else "", **fields}
    url = f"/alerts/targets/{Target.objects.get().pk}/"
    return staff.post(url, {"name": "Ops", "active": "on", "summary_zone": zone, **fields})


def summaries_after(chat, hours):
    with later(hours=hours):
        run("sync", "daily-summary", "alert-messages")
    return [one["message"] for one in chat.received if one["title"] == "SellerHub: Daily summary"]


def test_a_restore_does_not_repeat_one_that_fell_due_since_the_backup(chat, staff):
    choose(staff, 1)
    backed_up_at = timezone.now()
    with later(hours=2):
        after_restore.prepare(backed_up_at)
    assert summaries_after(chat, 3) == []
    assert len(summaries_after(chat, 26)) == 1


def test_it_reports_the_days_figures_and_is_no_alert(chat, staff, amazon):
    order = place(amazon, "PO", [line(1, 100)], hours_ago=4, window_days=(1, 2))
    order.answer_elsewhere(order.ordered_at + timedelta(hours=1), {1: 10})
    place(amazon, "OLD", hours_ago=30)
    sweep()
    minute = (timezone.now() - START) // timedelta(minutes=1) - 9
    deliver(cancel_request("a", minute=minute))
    deliver(order_change("a", status="Shipped", minute=minute + 5))
    alerts = Alert.objects.count()
    choose(staff, 1)
    assert summaries_after(chat, 0) == []
    [text] = summaries_after(chat, 1)
    assert {
        "Ordered: 1 PO, 450.00 USD",
        "Accepted: 405.00 USD",
        "Rejected: 45.00 USD",
        "Windows closing within 48 hours: 1 PO with units not shipped",
        "Cancel requests that shipped anyway: 1",
    } <= set(text.splitlines())
    assert Alert.objects.count() == alerts
    assert "Ordered: none" in summaries_after(chat, 25)[1]


def test_changing_the_time_or_switching_it_off_and_on_sends_no_second_one(chat, staff):
    choose(staff, 1)
    assert len(summaries_after(chat, 1)) == len(summaries_after(chat, 2)) == 1
    choose(staff, 3)
    assert len(summaries_after(chat, 4)) == 1
    choose(staff, None)
    choose(staff, 5)
    assert len(summaries_after(chat, 6)) == 1
    assert len(summaries_after(chat, 29)) == 2
    choose(staff, None)
    assert len(summaries_after(chat, 80)) == 2


def test_one_that_never_arrived_is_covered_by_the_next(chat, staff, amazon):
    place(amazon)
    sweep()
    choose(staff, 1)
    chat.status = 500
    summaries_after(chat, 1)
    chat.status = 200
    chat.received.clear()
    [text] = summaries_after(chat, 25)
    assert "Ordered: 1 PO, 207.00 USD" in text


def test_a_waiting_one_follows_a_change_of_the_channels_accounts(chat, staff, amazon, seller):
    place(amazon)
    sweep()
    choose(staff, 1)
    with later(hours=1):
        run("sync", "daily-summary")
    choose(staff, 1, sees_all_accounts="False", accounts=[seller.pk])
    [text] = summaries_after(chat, 2)
    assert text.splitlines()[0].endswith(", shop")
    assert "Ordered" not in text
    assert "shipped anyway: none" in text


def test_a_limited_channel_is_not_told_another_vendors_figures(chat, staff, amazon):
    place(amazon)
    sweep()
    other = accounts.offline("other", "vendor", "")
    choose(staff, 1, sees_all_accounts="False", accounts=[other.pk])
    assert "Ordered: none" in summaries_after(chat, 1)[0]


def test_a_channel_cannot_be_left_with_nothing_to_get(chat, staff):
    assert "Give the summary a time" in text_of(choose(staff, None, kinds=["daily_summary"]))
    choose(staff, 1, kinds=["daily_summary"])
    assert not Target.objects.get().wants("job_failing")
