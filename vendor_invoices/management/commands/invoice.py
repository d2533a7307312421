"""The `invoice` command."""

from collections.abc import Sequence
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.outbox import send_now, states
from sellerhub.outbox.models import Submission
from vendor_invoices.invoices import drafts, preflight, proposals, queries, submitting, unattended
from vendor_invoices.invoices.preflight import Checked
from vendor_invoices.models import Invoice
from vendor_invoices.models.invoices import KIND
from vendor_shipments import pauses


class Command(BaseCommand):
    help = "Propose an invoice for each shipment whose notice was sent, and with --send, send them."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("--account", metavar="NAME", help="by default, every vendor account that is connected")
        add("--send", action="store_true", help="send each invoice that passes Amazon's rules")
        add("--correct", action="store_true", help="also those that were refused or withdrawn")

    def handle(self, *args: Any, **options: Any) -> None:
        accounts = list(Account.objects.connected().vendors().order_by("name"))
        if options["account"]:
            accounts = [Account.objects.vendor_named(options["account"])]
        problems: list[str] = []
        self._said = False
        for account in accounts:
            checked = self._propose(account, problems, correct=options["correct"])
            if options["send"]:
                problems += self._send(account, checked)
            else:
                self._list_drafts(checked)
            if account.pk in pauses.account_ids(KIND) and checked:
                problems.append(
                    f"To end the pause from a shell: resume_invoices --account {account}"
                )
        if not (self._said or problems):
            self.stdout.write("There is nothing to invoice.")
        if problems and options["send"]:
            raise Problem("\n".join(problems))
        for problem in problems:
            self._note(problem)

    def _say(self, text: str) -> None:
        self._said = True
        self.stdout.write(text)

    def _note(self, text: str) -> None:
        self.stderr.write(text, style_func=str)

    def _propose(self, account: Account, problems: list[str], *, correct: bool) -> list[Checked]:
        for waiting in queries.unbilled().filter(
            ~queries.HAS_NOTICE, account=account, is_marked=False
        ):
            self._say(f"{waiting}: waits for its notice. {waiting.state_label}.")
        proposed = []
        for one in proposals.of_all(list(queries.to_invoice().filter(account=account))):
            if why := unattended.why_held(one, correct=correct):
                advice = (
                    "Send it from Invoices, or with --correct, or mark it as invoiced elsewhere."
                )
                problems.append(f"Shipment {one.shipment} is not invoiced. {why} {advice}")
            else:
                proposed.append(one)
        checked = preflight.check_all(proposed)
        drafts.store(checked)
        warnings = (
            finding.text for one in checked for finding in one.findings if not finding.blocks
        )
        for text in dict.fromkeys(warnings):
            self._note(text)
        return checked

    def _list_drafts(self, checked: Sequence[Checked]) -> None:
        for one in checked:
            self._say(f"{unattended.in_words(one)} Draft.")
            for text in one.blockers:
                self._note(f"Shipment {one.proposal.shipment}: {text}")

    def _send(self, account: Account, checked: Sequence[Checked]) -> list[str]:
        """Send these and any still queued, and return all that kept an invoice from Amazon."""
        seen = {one.proposal.shipment: one.proposal.version for one in checked}
        result = submitting.submit_all(seen, user=None)
        unsent = Submission.objects.filter(account=account, kind=KIND, state__in=states.UNSENT)
        ids = {*unsent.values_list("pk", flat=True), *(one.pk for one in result.submissions)}
        error = send_now.deliver(account) if ids and account.is_connected else ""
        sent = list(Invoice.objects.for_lists().filter(submission__in=ids).order_by("submission"))
        for one in sent:
            self._say(f"{one.shipment}: invoice {one}, {one.total_in_words}. {one.state_label}.")
        return [
            *(f"Shipment {one} is not invoiced. {why}" for one, why in result.problems.items()),
            *filter(None, [error]),
            *send_now.failures(one.submission for one in sent if one.submission),
        ]
