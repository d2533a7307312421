"""The outbox's sender for acknowledgements: re-read the PO, send, and read the result back."""

from collections.abc import Mapping, Sequence
from urllib.parse import urlencode

from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from sellerhub.http import Reply
from sellerhub.jobs.leases import Run
from sellerhub.outbox import states
from sellerhub.outbox.models import NO_PREVIOUS, Submission
from sellerhub.outbox.senders import Resending, Sender, Stale, Verdict
from sellerhub.outbox.states import State
from sellerhub.spapi import errors, vendor
from sellerhub.spapi.client import Client, timestamp
from sellerhub.staff.models import User
from sellerhub.subjects import Subject
from vendor_orders.acknowledgements import (
    acknowledging,
    line_state,
    record_check,
    reread,
    stock_check,
    transactions,
)
from vendor_orders.line_values import RECORD_WAIT, LineAnswer, Record
from vendor_orders.models import Answer, Line, PurchaseOrder
from vendor_orders.models.lines import RECORD_FIELDS
from vendor_orders.sync import store

BATCH_SIZE = 20
# The last time zone to end a day, so that a person's "today" is not taken for a past date.
_LAST_ZONE = "Etc/GMT+12"


def _order(submission: Submission) -> PurchaseOrder:
    orders = PurchaseOrder.objects.select_related("account").defer("raw")
    return orders.get(account=submission.account_id, number=submission.subject_key)


def _others(submission: Submission) -> QuerySet[Submission]:
    return Submission.objects.filter(account=submission.account_id, kind=acknowledging.KIND)


def _answers(submission: Submission) -> dict[str, LineAnswer]:
    return dict(Answer.objects.filter(submission=submission).values_by("line__key"))


def prepare(run: Run, submission: Submission) -> dict[str, object]:
    """Re-read the PO from Amazon, and return the baseline that the read-back compares with."""
    waiting = _others(submission).filter(state=State.PENDING, pk__gt=submission.pk)
    reread.of(run).order(_order(submission), waiting.order_by("pk"))
    # Checking the stock is slow, so it is done before the locks, and again only if it changes.
    if changes := stock_check.changes_since(submission.created_at):
        verify(submission)
        submission.verified_with = changes
    return baseline_of(submission)


def baseline_of(submission: Submission) -> dict[str, object]:
    """Amazon's record of the answered lines, as it is stored now."""
    records = _records(Line.objects.filter(answers__submission=submission))
    return {key: record_check.to_baseline(record) for key, record in records.items()}


def _records(lines: QuerySet[Line]) -> dict[str, Record]:
    """By line key. They are read as plain rows, since a week has thousands."""
    names, rows = list(vars(Record())), lines.values_list("key", *RECORD_FIELDS)
    return {key: Record(**dict(zip(names, values, strict=True))) for key, *values in rows}


def lock(batch: Sequence[Submission]) -> None:
    store.lock(batch[0].account, [one.subject_key for one in batch])


def verify(submission: Submission) -> None:
    """Raise Stale if the acknowledgement must no longer be sent."""
    order, answers = _order(submission), _answers(submission)
    if submission.previous != NO_PREVIOUS and _has_arrived_before(submission, order):
        raise Stale("The earlier acknowledgement has reached Amazon after all.", needs_person=False)
    line_states = line_state.of_order(order, before=submission)
    try:
        acknowledging.require_revision(order, submission.revision)
        with timezone.override(_LAST_ZONE):
            acknowledging.plan(order, line_states, answers)
    except (acknowledging.OrderChanged, acknowledging.BreaksRules) as problem:
        raise Stale(str(problem)) from None
    changes = stock_check.changes_since(submission.created_at)
    if not changes or changes == submission.verified_with:
        return
    if shortage := stock_check.new_shortage(order, line_states, answers, changes):
        raise Stale(shortage)


def _has_arrived_before(submission: Submission, order: PurchaseOrder) -> bool:
    """Whether it repeats an acknowledgement that Amazon's record now shows."""
    earlier = Submission.objects.about(order.subject).filter(pk__lt=submission.pk)
    last = earlier.exclude(state__in=states.VOID).order_by("previous").last()
    if not last or last.revision != submission.revision or _answers(last) != _answers(submission):
        return False
    return _by_record(last, order).state == State.CONFIRMED


def send(client: Client, batch: Sequence[Submission]) -> tuple[str, Reply]:
    dated = {"acknowledgementDate": timestamp(timezone.now())}
    return vendor.acknowledge(client, [submission.payload | dated for submission in batch])


def _by_record(submission: Submission, order: PurchaseOrder, is_processed: bool = False) -> Verdict:
    return record_check.by_record(
        _answers(submission),
        {key: record_check.from_baseline(data) for key, data in submission.baseline.items()},
        _records(order.lines.all()),
        is_processed=is_processed,
    )


def check(run: Run, submission: Submission) -> Verdict:
    """Read back: decide from Amazon's record, or else from the transaction's status."""
    order = _order(submission)
    unsettled = _others(submission).filter(state__in=states.UNCONFIRMED)
    reread.of(run).record(order, unsettled.order_by("next_step_at"))
    verdict = _by_record(submission, order)
    if verdict.state == State.CONFIRMED or not submission.reference:
        return verdict
    try:
        transaction = reread.of(run).transaction(submission.reference)
    except (errors.NotFound, errors.InvalidInput):
        return verdict
    if transaction.failed:
        return _by_failure(submission, transaction.errors) or verdict
    age = timezone.now() - (submission.sent_at or timezone.now())
    return _by_record(submission, order, is_processed=age > transactions.PROCESSED_AFTER)


def _by_failure(submission: Submission, messages: Sequence[str]) -> Verdict | None:
    """Judge one PO of a failed transaction. None if the errors name only other POs.

    A batch fails as a whole, and only the errors' text says which PO was at fault.
    """
    batch = Submission.objects.filter(account=submission.account_id, reference=submission.reference)
    numbers = list(batch.values_list("subject_key", flat=True))
    mine = [text for text in messages if record_check.names(text, submission.subject_key)]
    if len(numbers) == 1 or mine:
        said = messages if len(numbers) == 1 else mine
        reason = " ".join(said) or "Amazon gave no reason."
        return Verdict(State.REFUSED, reason, locate(submission, said))
    if any(record_check.names(text, number) for text in messages for number in numbers):
        return None
    reason = f"Amazon reports a failure in its batch, and names no PO. {' '.join(messages)}"
    return Verdict(State.UNKNOWN, reason.strip())


def locate(submission: Submission, messages: Sequence[str]) -> Mapping[str, str]:
    return record_check.locate(submission.payload["items"], messages)


def why_not_missing(submission: Submission) -> str:
    """Why this acknowledgement cannot safely be sent again as it is, or "" if it can."""
    order, answers = _order(submission), _answers(submission)
    before = {key: record_check.from_baseline(data) for key, data in submission.baseline.items()}
    now = _records(order.lines.all())
    if order.is_closed:
        return "The PO is closed."
    if order.revision != submission.revision:
        return "The PO has changed since it was sent."
    if all(before[key].shows(answer) for key, answer in answers.items()):
        return "It changes no quantity that Amazon's record shows, so the record proves nothing."
    if any(now[key] != before[key] for key in answers):
        return "Amazon's record has changed since it was sent, so a part of it may have arrived."
    if Answer.objects.filter(line__order=order, submission=None).exists():
        return "Someone has drafted another acknowledgement."
    return ""


def submit_again(submission: Submission, user: User) -> None:
    acknowledging.submit_again(_order(submission), submission, user=user)


def closed(subjects: Sequence[Subject]) -> set[Subject]:
    orders = PurchaseOrder.objects.filter(number__in=[subject.key for subject in subjects])
    return {order.subject for order in orders.defer("raw") if order.is_closed}


def link(subject: Subject) -> str:
    query = urlencode({"account": subject.account_id, "number": subject.key})
    return f"{reverse('find-purchase-order')}?{query}"


SENDER = Sender(
    kind=acknowledging.KIND,
    noun="The acknowledgement of PO {}",
    batch_size=BATCH_SIZE,
    confirm_within=RECORD_WAIT,
    link=link,
    prepare=prepare,
    lock=lock,
    verify=verify,
    send=send,
    check=check,
    locate=locate,
    closed=closed,
    resending=Resending(
        processing_time=RECORD_WAIT, why_not=why_not_missing, submit_again=submit_again
    ),
)
