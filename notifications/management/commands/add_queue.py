"""The `add_queue` command."""

from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from notifications.models import Queue
from notifications.queues import sqs


class Command(BaseCommand):
    help = "Read an existing SQS queue from now on, in serve, sync and poll_queue."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("url", metavar="URL")

    def handle(self, *args: Any, **options: Any) -> None:
        url = sqs.check_url(options["url"])
        queue = Queue.objects.filter(url=url).first() or Queue(url=url)
        queue.arn = ""
        sqs.learn_arn(queue)  # first, so that a wrong URL stores nothing
        queue.active = True
        queue.save()
        self.stdout.write(f"SellerHub reads the queue {queue} from now on.")
