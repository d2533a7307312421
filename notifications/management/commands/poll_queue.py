"""The `poll_queue` command."""

from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from notifications import alerts
from notifications.checks import drift
from notifications.inbox import apply
from notifications.models import Queue
from notifications.queues import aws, consumer, drain, sqs
from notifications.routing import dead_letters
from sellerhub.errors import Problem
from sellerhub.runtime.supervisor import stop_signal
from sellerhub.ui.words import count

NO_QUEUE = "There is no queue to read: add one with subscribe or add_queue, or pass --queue-url."


class Command(BaseCommand):
    help = "Read notifications from every SQS queue, until stopped."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--once", action="store_true", help="stop when the queue is empty and all is applied"
        )
        parser.add_argument("--queue-url", metavar="URL", help="read this queue instead")
        parser.add_argument(
            "--dead-letters", action="store_true", help="pull in the dead letters, then stop"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        url = sqs.check_url(options["queue_url"]) if options["queue_url"] is not None else ""

        def queues() -> list[Queue]:
            if url:
                return [Queue.objects.filter(url=url).first() or Queue(url=url)]
            return list(Queue.objects.filter(active=True))

        if options["dead_letters"]:
            self._pull_dead_letters(queues())
            return
        if options["once"]:
            self._drain(queues())
            return
        if url:
            _require_readable(queues()[0])
        elif not queues() and options["verbosity"]:
            self.stderr.write(f"{NO_QUEUE} Waiting for one.")
        with stop_signal() as stop:
            consumer.consume(queues, stop)

    def _pull_dead_letters(self, queues: list[Queue]) -> None:
        if not queues:
            raise Problem(NO_QUEUE)
        dead_queues, problems = {}, []
        for queue in queues:
            try:
                if dead := dead_letters.queue_of(queue, sqs.attributes(queue)):
                    dead_queues[queue.url] = dead
            except Problem as problem:
                problems.append(str(problem))
        if dead_queues:
            self._drain(list(dead_queues.values()))
        elif not problems:
            raise Problem("No queue has a dead-letter queue: there is nothing to pull in.")
        for queue in queues:
            if queue.pk and queue.url in dead_queues:
                drift.check_queue(queue)  # closes the alert about its dead letters
        if problems:
            raise Problem("\n".join(problems))

    def _drain(self, queues: list[Queue]) -> None:
        try:
            new = drain.drain(queues, by_sync=True)
        finally:
            apply.apply_pending()
            alerts.refresh_alerts()
        if not queues:
            raise Problem(NO_QUEUE)
        self.stdout.write(f"Stored {count(new, 'new message')}.")


def _require_readable(queue: Queue) -> None:
    """Poll once, so that a mistyped URL fails at once instead of being retried for ever."""
    try:
        if batch := drain.gather(queue, wait_seconds=0):
            drain.take_in(queue, batch)
    except aws.AwsError as error:
        if not error.is_transient:
            raise
