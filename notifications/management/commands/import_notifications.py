"""The `import_notifications` command."""

from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from tqdm import tqdm

from notifications.inbox import file_format, import_file
from sellerhub.errors import Problem
from sellerhub.imports import options as table_options
from sellerhub.textfiles import open_text
from sellerhub.ui.words import count


class Command(BaseCommand):
    help = "Store and apply notifications from a file, one message body a line."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", help="- reads standard input")
        table_options.add_encoding(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        too_long: list[int] = []
        with open_text(options["file"], table_options.encoding_in(options)) as file:
            table_options.report_encoding(self, options["file"], file)
            lines = file_format.lines_of(file, too_long)
            bodies = tqdm(file_format.bodies(lines), unit=" messages", disable=None, delay=1)
            tally = import_file.take_in(bodies)
        if too_long:
            raise Problem(
                f"Line {too_long[0]} of {options['file']} is over 8 MiB, which no message is "
                f"({count(len(too_long), 'such line')} left out, {tally.read:,} others stored): "
                "give a file with one message body a line."
            )
        if not tally.read:
            raise Problem(f"{options['file']} is empty: give a file with one message body a line.")
        self.stdout.write(
            f"Read {count(tally.read, 'message')}: "
            f"{tally.new:,} new, {tally.read - tally.new:,} already stored."
        )
        for total, what in (
            (tally.unreadable, "could not be read (each line should be one notification in JSON)"),
            (tally.unmatched, "matched no account (add it with add_account --partner-id)"),
            (tally.failed, "could not be applied"),
        ):
            if total:
                self.stderr.write(
                    f"{count(total, 'message')} {what}: kept, and shown in the Inbox."
                )
