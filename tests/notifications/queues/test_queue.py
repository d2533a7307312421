"""Reading a queue without losing a message."""

import threading

import pytest
from django.db import OperationalError, connection

from notifications.models import Notification, Queue
from notifications.queues import consumer, drain, sqs
from sellerhub.alerts.models import Alert
from sellerhub.errors import Problem
from simulator.seller import Item, Order
from tests.support.accounts import SELLER_ID
from tests.support.commands import export, run
from tests.support.messages import cancel_request
from tests.support.waiting import until


def test_a_backlog_is_stored_applied_and_deleted(amazon, queue):
    for number in range(235):
        amazon.sqs.send(queue, cancel_request(f"order-{number}"))
    amazon.sqs.send(queue, "not JSON")
    assert run("poll_queue", "--once") == "Stored 236 new messages.\n"
    assert (queue.depth, len(export("cancel-requests"))) == (0, 235)


def test_nothing_is_deleted_unless_it_was_committed(amazon, queue):
    def full_disk(execute, sql, *rest):
        if sql.startswith("INSERT") and "notifications_notification" in sql:
            raise OperationalError("database or disk is full")
        return execute(sql, *rest)

    amazon.sqs.send(queue, cancel_request())
    with connection.execute_wrapper(full_disk), pytest.raises(OperationalError):
        run("poll_queue", "--once")
    assert queue.depth == 1


def test_a_partly_failed_delete_is_tried_again(amazon, queue):
    amazon.faults.on("delete_fails", times=2)
    for order in "abc":
        amazon.sqs.send(queue, cancel_request(order))
    run("poll_queue", "--once")
    assert queue.depth == 0


def test_a_message_that_could_not_be_deleted_is_applied_and_later_known_as_a_repeat(amazon, queue):
    amazon.faults.on("unavailable", operation="DeleteMessageBatch", times=None)
    amazon.sqs.send(queue, cancel_request())
    with pytest.raises(Problem, match="Cannot delete from the queue"):
        run("poll_queue", "--once")
    assert export("cancel-requests")[0]["open"]
    amazon.faults.off()
    queue.requeue(everything=True)
    assert run("poll_queue", "--once") == "Stored 0 new messages.\n"
    assert queue.depth == 0


@pytest.mark.parametrize("fault", ["deliver_twice", "deliver_ten_ids", "deliver_late"])
def test_unreliable_delivery_opens_one_alert_for_the_one_open_request(fault, amazon, queue):
    orders = [Order(id_, SELLER_ID, [Item("1", "SKU", "B01", "Tent")]) for id_ in ("open", "gone")]
    for order in orders:
        amazon.seller.place(order)
        amazon.faults.on(fault)
        amazon.seller.ask_to_cancel(order)
    amazon.seller.set_status(orders[1], "Canceled")
    run("sync", "queue")
    assert [alert.subject_key for alert in Alert.objects.open()] == ["open"]


def test_a_missing_queue_is_named_and_does_not_stop_the_others(amazon, queue, client):
    Queue.objects.update(url=f"{queue.url}-gone")
    Queue.objects.create(url=queue.url)
    amazon.sqs.send(queue, cancel_request())
    with pytest.raises(Problem, match="notifications-gone, because it does not exist: check"):
        run("sync")
    assert queue.depth == 0
    assert "does not exist" in Alert.objects.open().get(kind="queue_failing").text
    assert client.get("/health").status_code == 503


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("arn:aws:sqs:us-east-1:1:q", "not a queue URL"),
        ("http://127.0.0.1/1/orders.fifo", "FIFO"),
        ("http://127.0.0.1/1/missing", "does not exist"),
    ],
)
@pytest.mark.parametrize("command", [["add_queue"], ["poll_queue", "--queue-url"]])
def test_a_wrong_queue_url_is_refused_and_not_kept(command, url, words, seller):
    with pytest.raises(Problem, match=words):
        run(*command, url)
    assert not Queue.objects.exists()


def test_polling_once_without_a_queue_says_how_to_add_one(seller):
    with pytest.raises(Problem, match="add_queue"):
        run("poll_queue", "--once")


@pytest.mark.django_db(transaction=True)
def test_the_consumer_outlasts_an_outage_and_stops_without_waiting_for_its_poll(amazon, queue):
    def consume():
        consumer.consume(lambda: list(Queue.objects.all()), stop)
        connection.close()

    stop = threading.Event()
    amazon.faults.on("unavailable", operation="ReceiveMessage", times=2)
    thread = threading.Thread(target=consume)
    thread.start()
    try:
        amazon.sqs.send(queue, cancel_request())
        until(Notification.objects.filter(state="applied").exists)
        until(Queue.objects.filter(last_error="", last_success_at__isnull=False).exists)
    finally:
        stop.set()
        thread.join()
    assert queue.depth == 0


def receives(amazon, monkeypatch):
    """The calls that reach the queue from now on."""
    calls, handle = [], amazon.sqs.handle
    monkeypatch.setattr(
        amazon.sqs, "handle", lambda action, call: calls.append(action) or handle(action, call)
    )
    return calls


@pytest.mark.parametrize(
    ("waiting", "size", "batch", "calls"),
    [(1, 10, 1, 1), (30, 10, 30, 5), (1500, 10, 1000, 100), (200, 100_000, 40, 4)],
)
def test_a_batch_grows_with_the_backlog_up_to_a_count_and_a_size(
    waiting, size, batch, calls, amazon, queue, monkeypatch
):
    monkeypatch.setattr(drain, "GATHER_SECONDS", 60)
    for _ in range(waiting):
        amazon.sqs.send(queue, "x" * size)
    made = receives(amazon, monkeypatch)
    assert (len(drain.gather(Queue.objects.get(), wait_seconds=0)), len(made)) == (batch, calls)


@pytest.mark.parametrize(("waiting", "waves"), [(1, []), (500, [39, 60]), (40, [39])])
def test_after_a_large_batch_the_next_is_asked_for_at_once(
    waiting, waves, amazon, queue, monkeypatch
):
    made, receive = [], sqs.receive_concurrently
    monkeypatch.setattr(drain, "GATHER_SECONDS", 60)
    monkeypatch.setattr(
        sqs, "receive_concurrently", lambda row, calls: made.append(calls) or receive(row, calls)
    )
    for _ in range(waiting):
        amazon.sqs.send(queue, "x")
    assert len(drain.gather(Queue.objects.get(), wait_seconds=0, last_size=400)) == waiting
    assert made == waves


def test_a_receive_that_fails_amid_a_backlog_loses_no_message(amazon, queue):
    amazon.faults.on("unavailable", operation="ReceiveMessage", after=1, times=1)
    for number in range(120):
        amazon.sqs.send(queue, cancel_request(f"order-{number}"))
    assert run("poll_queue", "--once") == "Stored 120 new messages.\n"


@pytest.mark.parametrize("operation", ["ReceiveMessage", "DeleteMessageBatch"])
def test_a_reply_that_never_ends_is_given_up_and_nothing_is_lost(
    operation, amazon, queue, monkeypatch
):
    amazon.sqs.send(queue, cancel_request())
    amazon.faults.on("endless_reply", operation=operation)
    with monkeypatch.context() as hurry:
        hurry.setattr(sqs, "DEADLINE_SECONDS", 2)
        with pytest.raises(Problem, match="did not finish its reply"):
            run("poll_queue", "--once")
    until(lambda: not queue.waiting)
    queue.requeue(everything=True)
    run("poll_queue", "--once")
    assert (queue.depth, export("cancel-requests")[0]["open"]) == (0, True)
