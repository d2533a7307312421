"""The `import_shipments` command."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.imports import options as table_options
from sellerhub.outbox import send_now
from sellerhub.sheets.files import read_file
from sellerhub.text import clean
from vendor_shipments import pauses
from vendor_shipments.notices import history
from vendor_shipments.packing_lists import importing, unattended
from vendor_shipments.packing_lists.columns import KIND
from vendor_shipments.packing_lists.importing import Outcome, Planned
from vendor_shipments.packing_lists.unattended import Result


class Command(BaseCommand):
    help = "Import a packing list as shipments, and with --send, send their notices."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("file", metavar="FILE", help="CSV, text or workbook; - for stdin")
        add("--account", metavar="NAME", required=True)
        either = parser.add_mutually_exclusive_group().add_argument
        either("--send", action="store_true", help="send each notice that passes Amazon's rules")
        either("--preview", action="store_true", help="list the shipments, and import nothing")
        add("--replace", action="store_true", help="correct shipments whose notice was sent")
        table_options.add_to(parser, KIND)

    def handle(self, *args: Any, **options: Any) -> None:
        account = Account.objects.vendor_named(options["account"])
        opened = table_options.read(
            read_file(options["file"]), clean(options["file"]), KIND, options
        )
        table_options.report(self, opened.table)
        with table_options.naming_options(KIND):
            planned = importing.plan(account, opened.table, replace=options["replace"])
        results: dict[str, Result] = {}
        if not options["preview"]:
            importing.apply(planned, user=None)
            opened.remember()
            results = unattended.results(planned, send=options["send"], replace=options["replace"])
        problems = [
            f"Shipment {one.listed.identifier} is left out. {error}"
            for one in planned
            for error in one.errors
        ]
        if options["send"]:
            problems += _deliver(account, results)
        self._report(planned, results, is_sending=options["send"])
        if options["preview"]:
            self.stdout.write("This is a preview: nothing was imported.")
        if problems:
            raise Problem("\n".join(problems))

    def _report(
        self, planned: Sequence[Planned], results: Mapping[str, Result], *, is_sending: bool
    ) -> None:
        for one in planned:
            if one.outcome == Outcome.LEFT_OUT:
                continue
            name = one.listed.identifier
            result = results.get(name, Result(None))
            sent = result.submission
            state = sent.get_state_display() if sent else one.shipment.state_label
            self.stdout.write(f"{name}: {one.outcome}, {one.summary}. {state}.")
            for text in result.warnings + ([] if is_sending else result.blockers):
                self.stderr.write(f"Shipment {name}: {text}", style_func=str)


def _deliver(account: Account, results: Mapping[str, Result]) -> list[str]:
    """Send what is queued, and return all that kept a notice from Amazon."""
    submissions = [one.submission for one in results.values() if one.submission]
    error = send_now.deliver(account) if submissions and account.is_connected else ""
    for submission in submissions:
        submission.refresh_from_db()
    blocked = [
        f"The notice of shipment {name} was not sent. {' '.join(one.blockers)}"
        for name, one in results.items()
        if one.blockers
    ]
    if blocked and account.pk in pauses.account_ids(history.KIND):
        blocked.append(f"To end the pause from a shell: resume_notices --account {account}")
    return [*blocked, *filter(None, [error]), *send_now.failures(submissions)]
