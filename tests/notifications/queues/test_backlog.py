"""A backlog in one queue does not hold up a cancel request in another."""

import threading
from collections import defaultdict

import pytest
from django.db import connection

from notifications.inbox import apply
from notifications.models import Notification, Queue
from notifications.queues import aws, consumer, drain
from tests.support.commands import export, run
from tests.support.messages import body, cancel_request
from tests.support.waiting import until

BACKLOG = 300


@pytest.fixture
def offers(amazon, queue, monkeypatch):
    monkeypatch.setattr(apply, "BATCH_SIZE", 10)
    simulated = amazon.sqs.create("offers")
    Queue.objects.create(url=simulated.url)
    for _ in range(BACKLOG):
        amazon.sqs.send(simulated, body("ANY_OFFER_CHANGED", {}))
    return simulated


def test_sync_reads_an_empty_queue_again_during_the_backlog(amazon, queue, offers, monkeypatch):
    gather, was_empty, was_read_again = drain.gather, threading.Event(), threading.Event()

    def gather_in_turn(row, **options):
        if row.url == offers.url:
            was_empty.wait(60)
            if offers.depth < BACKLOG / 2 and not was_read_again.wait(60):
                pytest.fail("The other queue was not read again.")
        batch = gather(row, **options)
        if row.url == queue.url and was_empty.is_set():
            was_read_again.set()
        elif row.url == queue.url:
            amazon.sqs.send(queue, cancel_request())
            was_empty.set()
        return batch

    monkeypatch.setattr(drain, "gather", gather_in_turn)
    run("sync", "queue")
    types = list(Notification.objects.order_by("pk").values_list("type", flat=True))
    assert (len(types), types[-1]) == (BACKLOG + 1, "ANY_OFFER_CHANGED")
    assert export("cancel-requests")[0]["open"]


@pytest.mark.django_db(transaction=True)
def test_serve_applies_a_cancel_request_amid_the_backlog(amazon, queue, offers, monkeypatch):
    take_in, stop = drain.take_in, threading.Event()

    def take_in_one_batch_of_offers(row, batch):
        take_in(row, batch)
        if row.url == offers.url and not stop.is_set():
            amazon.sqs.send(queue, cancel_request())
            stop.wait()

    def consume():
        consumer.consume(lambda: list(Queue.objects.all()), stop)
        connection.close()

    monkeypatch.setattr(drain, "take_in", take_in_one_batch_of_offers)
    thread = threading.Thread(target=consume)
    thread.start()
    try:
        until(Notification.objects.filter(type="ORDER_CHANGE", state="applied").exists)
        assert offers.depth == BACKLOG - 10
    finally:
        stop.set()
        thread.join()


def test_a_queue_has_its_turn_while_it_writes_but_not_while_it_waits_for_aws(
    amazon, queue, monkeypatch
):
    def note(step):
        has_turn[step].add(drain._ONE_BATCH_AT_A_TIME.locked())

    def query(execute, *arguments):
        note("query")
        return execute(*arguments)

    amazon.sqs.send(queue, cancel_request())
    row, has_turn, wait = Queue.objects.get(), defaultdict(set), aws.Call.wait
    batch = drain.gather(row, wait_seconds=0)
    monkeypatch.setattr(aws.Call, "wait", lambda call: note("aws") or wait(call))
    with connection.execute_wrapper(query):
        drain.take_in(row, batch)
    assert has_turn == {"query": {True}, "aws": {False}}


def test_a_batch_that_is_stuck_does_not_hold_up_another_queue(amazon, queue, monkeypatch):
    monkeypatch.setattr(drain, "LONGEST_WAIT_FOR_TURN_SECONDS", 0)
    amazon.sqs.send(queue, cancel_request())
    row = Queue.objects.get()
    with drain._ONE_BATCH_AT_A_TIME:
        drain.take_in(row, drain.gather(row, wait_seconds=0))
    assert Notification.objects.get().state == "applied"
