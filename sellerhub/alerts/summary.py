"""The daily summary: when it is due for a channel, what it covers, and queuing its message."""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.alerts import delivery
from sellerhub.alerts.models import DailySummary, Message, Target
from sellerhub.alerts.summary_parts import PARTS
from sellerhub.jobs import leases
from sellerhub.jobs.leases import Run
from sellerhub.ui import words
from sellerhub.ui.periods import Period

JOB = "daily-summary"
DAY = timedelta(days=1)


def last_day_due(at: time, now: datetime) -> date:
    """The latest day on which that time has come, by the local clock's reading `now`."""
    return now.date() if now.time() >= at else now.date() - DAY


def day_to_send(at: time, now: datetime, *, done: date) -> date | None:
    """The day whose summary should go at the local time `now`, or None if none is due.

    Days and clock readings are compared, so an hour that is skipped or repeated changes nothing.
    """
    due = last_day_due(at, now)
    # A change of zone moves the date by two days at most. Beyond that, the clock was set back.
    if due <= done <= now.date() + 2 * DAY:
        return None
    # A missed summary goes at once. If the next is near, it takes the place of that one too.
    is_next_near = datetime.combine(due + DAY, at, now.tzinfo) - now < DAY / 2
    return now.date() if is_next_near else due


def queue_due(run: Run) -> None:
    """The job that makes each summary that is due, and queues its message."""
    for summary in DailySummary.objects.filter(target__active=True).select_related("target"):
        now = timezone.localtime(timezone=ZoneInfo(summary.zone))
        if summary.at and (day := day_to_send(summary.at, now, done=summary.day)):
            _queue(run, summary, day, now.astimezone(UTC))


def _queue(run: Run, summary: DailySummary, day: date, now: datetime) -> None:
    """Replace the channel's summary. If the last never arrived, the new one covers its time too."""
    earlier = _messages(summary.target)
    since = summary.since if earlier.filter(sent_at=None).exists() else summary.until
    period = Period(since if since and since < now else now - DAY, now)
    limit = summary.target.account_ids
    text = compose(period, summary.zone, limit)
    with run.commit():
        unchanged = DailySummary.objects.filter(pk=summary.pk, day=summary.day, at=summary.at)
        target = Target.objects.select_for_update().filter(pk=summary.target_id).first()
        if not target or target.account_ids != limit:
            return  # changed meanwhile, so the next run starts again
        if unchanged.update(day=day, since=period.start, until=now, text=text):
            earlier.delete()
            Message.objects.create(target=target)
            leases.wake(delivery.JOB)


def skip_those_due() -> None:
    """After a restore, send none that may have gone since the backup. The next covers its time."""
    for summary in DailySummary.objects.all():
        now = timezone.localtime(timezone=ZoneInfo(summary.zone))
        if summary.at and summary.day < (day := last_day_due(summary.at, now)):
            summary.day = day
            summary.save(update_fields=["day"])


def _messages(target: Target) -> QuerySet[Message]:
    return Message.objects.filter(target=target, alert=None)


def compose(period: Period, zone: str, limit: scope.Ids | None) -> str:
    """The summary's text, for a channel that sees the accounts in `limit`."""
    with scope.limited_to(limit), timezone.override(zone):
        accounts = list(Account.objects.at_amazon())
        kinds = {account.kind for account in accounts}
        parts = sorted((one for one in PARTS if one.account_kind in kinds), key=lambda p: p.order)
        lines = [delivery.linked(*line) for part in parts for line in part.lines(period)]
        start, end = map(timezone.localtime, (period.start, period.end))
    whose = "all accounts" if limit is None else ", ".join(map(str, accounts)) or "no account"
    heading = f"{words.day(start)} {start:%H:%M} to {words.day(end)} {end:%H:%M} ({zone}), {whose}"
    return "\n".join([heading, *lines])


@transaction.atomic
def schedule(target: Target, at: time | None, zone: str) -> None:
    """Set the summary's time, or with None switch it off. Call it after saving the channel.

    One that is switched on first goes when its time next comes. One that is still waiting to be
    delivered is written again, because the channel's accounts may have changed.
    """
    summary = DailySummary.objects.select_for_update().filter(target=target).first()
    if not at:
        DailySummary.objects.filter(target=target).update(at=None, since=None, until=None, text="")
        _messages(target).delete()
        return
    summary = summary or DailySummary(target=target, day=date.min)
    if not summary.at:
        now = timezone.localtime(timezone=ZoneInfo(zone))
        summary.day = max(summary.day, last_day_due(at, now))
    is_waiting = _messages(target).exclude(sent_at__isnull=False, missed="").exists()
    if is_waiting and summary.since and summary.until:
        summary.text = compose(Period(summary.since, summary.until), zone, target.account_ids)
    summary.at, summary.zone = at, zone
    summary.save()
