"""No call to AWS lasts for ever, and a queue that hangs holds up no other."""

import threading
from contextlib import contextmanager, suppress

import pytest
from django.db import connection

from notifications.models import Notification, Queue
from notifications.queues import aws, consumer, drain, sqs
from sellerhub.dashboard import checkup
from sellerhub.errors import Problem
from sellerhub.jobs.leases import OutOfTime
from simulator.world import Trickle
from tests.support.commands import run
from tests.support.messages import cancel_request
from tests.support.routing import subscribe
from tests.support.waiting import until

pytestmark = pytest.mark.usefixtures("seller")
LISTING = "LISTINGS_ITEM_STATUS_CHANGE"
NEVER = 3600


def hang(amazon, monkeypatch, name, operation):
    """Make one queue trickle its replies to one operation. Returns an event set at the first."""
    handle, has_hung = amazon.sqs.handle, threading.Event()

    def hanging(action, request):
        if action == operation and request.json().get("QueueUrl", "").endswith(f"/{name}"):
            has_hung.set()
            raise Trickle
        return handle(action, request)

    monkeypatch.setattr(amazon.sqs, "handle", hanging)
    return has_hung


def add_queue(amazon, name, *orders):
    simulated = amazon.sqs.create(name)
    for order in orders:
        amazon.sqs.send(simulated, cancel_request(order))
    Queue.objects.create(url=simulated.url)
    return simulated


def is_applied(order):
    return Notification.objects.filter(subject=order, state="applied").exists()


@contextmanager
def in_background(work, simulator, stop=None):
    """Run `work` during the block. Afterwards the simulator ends the replies that trickle."""

    def guarded():
        with suppress(Problem):
            work()
        connection.close()

    thread = threading.Thread(target=guarded)
    thread.start()
    try:
        yield
    finally:
        if stop:
            stop.set()
        simulator.reset()
        thread.join()


@pytest.mark.parametrize(
    "operation",
    [
        *("GetQueueUrl", "CreateQueue", "GetQueueAttributes", "SetQueueAttributes"),
        *("CreateEventBus", "PutRule", "PutTargets"),
    ],
)
def test_a_set_up_call_whose_reply_never_ends_is_given_up(operation, amazon, monkeypatch):
    amazon.sqs.create("orders-dead-letters")  # so that GetQueueUrl has a reply to trickle
    amazon.faults.on("endless_reply", operation=operation)
    with monkeypatch.context() as hurry:
        hurry.setattr(aws, "DEADLINE_SECONDS", 1)
        with pytest.raises(Problem, match="did not finish its reply"):
            subscribe(LISTING)
    amazon.faults.off()
    assert f"to {LISTING}" in subscribe(LISTING)


def test_the_check_up_gives_up_on_an_event_rule_whose_reply_never_ends(amazon, monkeypatch):
    subscribe(LISTING)
    amazon.faults.on("endless_reply", operation="ListTargetsByRule")
    monkeypatch.setattr(aws, "DEADLINE_SECONDS", 1)
    assert any("did not finish its reply" in finding.text for finding in checkup.run())


def test_a_program_that_never_gives_the_aws_credentials_is_given_up(amazon, monkeypatch, tmp_path):
    release, config = tmp_path / "release", tmp_path / "config"
    wait = f"sh -c 'until test -e {release}; do sleep 0.1; done'"
    config.write_text(f"[default]\ncredential_process = {wait}\n")
    monkeypatch.setenv("AWS_CONFIG_FILE", str(config))
    monkeypatch.delenv("AWS_ACCESS_KEY_ID")
    monkeypatch.setattr(aws, "DEADLINE_SECONDS", 1)
    Queue.objects.create(url=amazon.sqs.create("orders").url, region="ap-south-1")
    try:
        with pytest.raises(Problem, match="Cannot get AWS credentials, because AWS did not finish"):
            run("sync", "queue")
    finally:
        release.touch()


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("operation", ["ReceiveMessage", "DeleteMessageBatch"])
def test_under_sync_a_queue_that_hangs_delays_no_other(operation, amazon, simulator, monkeypatch):
    monkeypatch.setattr(sqs, "DEADLINE_SECONDS", NEVER)
    add_queue(amazon, "hung", "first")
    healthy = add_queue(amazon, "healthy", "second")
    has_hung = hang(amazon, monkeypatch, "hung", operation)
    with in_background(lambda: run("sync", "queue"), simulator):
        until(has_hung.is_set)
        until(lambda: healthy.depth == 0 and is_applied("second"))


@pytest.mark.django_db(transaction=True)
def test_under_serve_a_queue_that_hangs_delays_no_other_even_as_it_is_stopped(
    amazon, simulator, monkeypatch
):
    def consume():
        consumer.consume(lambda: list(Queue.objects.filter(active=True)), stop)

    monkeypatch.setattr(sqs, "DEADLINE_SECONDS", NEVER)
    monkeypatch.setattr(consumer, "REFRESH_SECONDS", 0.1)
    add_queue(amazon, "hung", "first")
    add_queue(amazon, "healthy", "second")
    has_hung, stop = hang(amazon, monkeypatch, "hung", "DeleteMessageBatch"), threading.Event()
    with in_background(consume, simulator, stop):
        until(lambda: has_hung.is_set() and is_applied("first") and is_applied("second"))
        Queue.objects.filter(url__endswith="/hung").update(active=False)
        add_queue(amazon, "replacement", "third")
        until(lambda: is_applied("third"))


def test_a_job_whose_turn_ends_stores_what_it_has_received(amazon):
    def checkpoint():
        if Notification.objects.exists():
            raise OutOfTime

    queues = [add_queue(amazon, name, f"order-{name}") for name in "abc"]
    with pytest.raises(OutOfTime):
        drain.drain(list(Queue.objects.all()), by_sync=False, between_batches=checkpoint)
    assert [queue.depth for queue in queues] == [0, 0, 0]
    assert Notification.objects.filter(state="applied").count() == 3


def test_a_missing_queue_does_not_keep_anothers_dead_letters_out(amazon):
    Queue.objects.create(url=amazon.sqs.create("gone").url + "-missing")
    subscribe()
    amazon.sqs.send(amazon.sqs.queues["orders-dead-letters"], cancel_request("late"))
    with pytest.raises(Problem, match="does not exist"):
        run("poll_queue", "--dead-letters")
    assert is_applied("late")
