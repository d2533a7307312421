"""Moving messages from a queue into the inbox: store, then delete, then apply."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import ExitStack, contextmanager, suppress
from datetime import timedelta

from django.utils import timezone

from notifications import alerts
from notifications.inbox import apply, match_account, store
from notifications.models import Notification, Queue
from notifications.queues import sqs
from sellerhub import bulk
from sellerhub.errors import Problem
from sellerhub.jobs.leases import Run
from sellerhub.ui import changes

LARGEST_BATCH = 4 * 2**20  # characters, which take about ten times the memory once parsed
WAVE_GROWTH = 4
GATHER_SECONDS = 0.5
RECORD_SUCCESS_EVERY = timedelta(seconds=10)
CONSUMER_TIMEOUT = timedelta(seconds=60)
# While a slow `sync` lasts, its urgent lane reads the queues this often.
POLL_DURING_SYNC = timedelta(seconds=2)
LONGEST_WAIT_FOR_TURN_SECONDS = 3.0

_ONE_BATCH_AT_A_TIME = threading.Lock()


def gather(queue: Queue, *, wait_seconds: int, last_size: int = 0) -> list[sqs.Received]:
    """Receive one batch from the queue."""
    return fill_batch(queue, sqs.receive(queue, wait_seconds=wait_seconds), last_size)


def fill_batch(queue: Queue, first: list[sqs.Received], last_size: int) -> list[sqs.Received]:
    """Add to the first messages, with ever more concurrent calls while there is a backlog.

    A lone message costs no further call. After a full first reply, as many messages as the last
    batch held are asked for at once.
    """
    batch, wave, calls = first, first, 1
    ends = time.monotonic() + GATHER_SECONDS
    # Even from a long queue, SQS does not always give as many as were asked for.
    while 2 * len(wave) > calls * sqs.MOST_PER_CALL and time.monotonic() < ends:
        size = max(sum(len(message.body) for message in batch), 1)
        room = min(apply.BATCH_SIZE, len(batch) * LARGEST_BATCH // size) - len(batch)
        wanted = max(WAVE_GROWTH * calls * sqs.MOST_PER_CALL, last_size - len(batch))
        if (calls := min(wanted, room) // sqs.MOST_PER_CALL) < 1:
            break
        wave = sqs.receive_concurrently(queue, calls)
        batch = batch + wave
    return batch


def take_in(queue: Queue, batch: Sequence[sqs.Received]) -> int:
    """Store a batch, then delete it from the queue while applying it. Returns how many were new."""
    with ExitStack() as afterwards, _turn():  # the wait for AWS comes after the turn
        stored = store.store(message.body for message in batch)
        afterwards.enter_context(sqs.deleting(queue, batch))
        apply.apply(stored.ids, stored.envelopes)
    return stored.new


@contextmanager
def _turn() -> Iterator[None]:
    """Have the queues' threads take turns, so a cancel request waits for one batch at most.

    Side by side, each of its queries would wait for the interpreter, and each of its transactions
    for SQLite's write lock. Turns are only for speed, so a stuck batch is not waited for.
    """
    has_turn = _ONE_BATCH_AT_A_TIME.acquire(timeout=LONGEST_WAIT_FOR_TURN_SECONDS)
    try:
        yield
    finally:
        if has_turn:
            _ONE_BATCH_AT_A_TIME.release()


def _record_failure(queue: Queue, problem: Problem) -> None:
    queue.last_error = str(problem)
    Queue.objects.filter(pk=queue.pk).update(last_error=queue.last_error)


def _record_success(queue: Queue, *, by_sync: bool) -> None:
    now, recorded_at = timezone.now(), queue.last_success_at
    if queue.last_error or not recorded_at or abs(now - recorded_at) > RECORD_SUCCESS_EVERY:
        was_working = recorded_at and not queue.last_error and not alerts.is_behind(queue)
        with changes.routine(bool(was_working)):
            row = Queue.objects.filter(pk=queue.pk)
            row.update(last_success_at=now, last_error="", by_sync=by_sync)
        queue.last_success_at, queue.last_error = now, ""


@contextmanager
def recording_outcome(queue: Queue, *, by_sync: bool) -> Iterator[None]:
    """Record on the queue's row whether the poll inside the block succeeded."""
    try:
        yield
    except Problem as problem:
        _record_failure(queue, problem)
        raise
    _record_success(queue, by_sync=by_sync)


def drain(
    queues: Sequence[Queue], *, by_sync: bool, between_batches: Callable[[], None] = lambda: None
) -> int:
    """Read the queues until all are empty, and return how many messages were new.

    Each queue's calls to AWS run in a thread, so one that fails or hangs delays no other, and
    an empty one is read again after each batch from another, so a backlog delays no other either.
    The database is used by the calling thread alone. If `between_batches` raises, no further
    receive starts, and the messages already being received are stored and applied first.
    """
    problems, new = [], 0
    idle: list[Queue] = []
    last_sizes: dict[str, int] = {}
    interruption: Exception | None = None
    with futures.ThreadPoolExecutor(len(queues) or 1) as threads:
        # A receive gives its batch, and a delete gives None.
        calls: dict[futures.Future[list[sqs.Received] | None], Queue] = {}

        def receive(queue: Queue) -> None:
            nonlocal interruption
            try:
                between_batches()
            except Exception as error:
                interruption = interruption or error
            if not interruption:
                # Only a long poll asks all of SQS's servers, so only it proves a queue empty.
                last_size = last_sizes.pop(queue.url, 0)
                calls[threads.submit(gather, queue, wait_seconds=1, last_size=last_size)] = queue

        for queue in queues:
            receive(queue)
        while calls:
            for call in futures.wait(calls, return_when=futures.FIRST_COMPLETED).done:
                queue = calls.pop(call)
                try:
                    if batch := call.result():
                        stored = store.store(message.body for message in batch)
                        calls[threads.submit(sqs.delete, queue, batch)] = queue
                        apply.apply(stored.ids, stored.envelopes)
                        new += stored.new
                        last_sizes[queue.url] = len(batch)
                        continue
                except Problem as problem:
                    _record_failure(queue, problem)
                    problems.append(str(problem))
                    continue
                _record_success(queue, by_sync=by_sync)
                idle.append(queue)
                while batch is None and idle:
                    receive(idle.pop())
    if interruption:
        raise interruption
    if problems:
        raise Problem("\n".join(sorted(problems)))
    return new


def queue_job(run: Run) -> None:
    """Read the queues that the queue process is not reading or, under `sync`, all of them."""
    queues = Queue.objects.filter(active=True)
    if run.under_cron and queues.exists():
        run.again_by(timezone.now() + POLL_DURING_SYNC)
    if run.by_sync:
        drain(list(queues), by_sync=True, between_batches=run.checkpoint)
        return
    unattended = queues.exclude(consumer_seen_at__gt=timezone.now() - CONSUMER_TIMEOUT)
    with suppress(Problem):  # each queue's row holds its error, and raises its own alert
        drain(list(unattended), by_sync=run.under_cron, between_batches=run.checkpoint)


def inbox_job(run: Run) -> None:
    """Apply the messages that a crash or a transient error left pending.

    If the accounts or subscriptions have changed, unmatched messages are tried again too.
    """
    if (accounts := match_account.fingerprint()) != run.state.cursor.get("accounts"):
        for part in bulk.parts(Notification.objects.filter(state="unmatched")):
            part.update(state="pending")
        with run.commit():
            run.update(cursor={"accounts": accounts})
    apply.apply_pending(between_batches=run.checkpoint)
    alerts.refresh_alerts()
