"""While the disk is full, no message is deleted from the queue without having been stored.

A limit on the size of a process's files stands in for the full disk.
"""

import random
import resource
from contextlib import contextmanager

from tests.support.accounts import SHOP
from tests.support.messages import cancel_request

MESSAGES = 120
ROOM = 2 * 2**20  # less than the messages need, and more than any table of an empty database


@contextmanager
def full_disk(site):
    """Yields a running `poll_queue`. On leaving, the disk has room again and it still runs."""
    if site.postgres:
        site.postgres.crash()
        site.postgres.start(largest_file=ROOM)
        yield site.start("poll_queue")
        site.postgres.crash()
        site.postgres.start()
        return
    consumer, unlimited = site.start("poll_queue"), resource.RLIM_INFINITY
    resource.prlimit(consumer.process.pid, resource.RLIMIT_FSIZE, (ROOM, unlimited))
    yield consumer
    resource.prlimit(consumer.process.pid, resource.RLIMIT_FSIZE, (unlimited, unlimited))


def send(site, numbers):
    for number in numbers:
        padding = random.Random(number).randbytes(50_000).hex()  # which does not compress away
        body = cancel_request(f"order-{number}", id_=f"id-{number}")
        site.world.sqs.send(site.queue, f'{body[:-1]}, "Padding": "{padding}"}}')


def stored(site):
    rows = site.rows(
        "SELECT notification_id FROM notifications_notification WHERE state = 'applied'"
    )
    return {one for (one,) in rows or []}


def test_a_full_disk_deletes_nothing_and_the_rest_comes_in_once_there_is_room(site):
    site.set_up(site.queue.url, SHOP)
    site.queue.attributes["VisibilityTimeout"] = "1"
    with full_disk(site) as consumer:
        send(site, range(2))
        site.wait_until(lambda: len(stored(site)) == 2, "the first ones fit")
        send(site, range(2, MESSAGES))
        complaint = "File too large" if site.postgres else "disk"
        site.wait_until(lambda: consumer.output.count(complaint) > 1, "storing has failed twice")
        deleted = MESSAGES - site.queue.depth
        (kept,) = site.rows("SELECT COUNT(*) FROM notifications_notification")[0]
        assert deleted <= kept < MESSAGES
    site.wait_until(lambda: not site.queue.depth, "the queue is empty")
    site.wait_until(lambda: len(stored(site)) == MESSAGES, "every message is applied")
    assert consumer.process.poll() is None
    assert [row["open"] for row in site.export("cancel-requests")] == [True] * MESSAGES
