"""The `acknowledge` command. Scripts read its output, so its words are fixed."""

from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from sellerhub.accounts.clients import require_connected
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.outbox import send_now, states
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.ui.words import count
from vendor_orders.management import released_wording
from vendor_orders.models import Pool
from vendor_orders.workbench import unattended
from vendor_orders.workbench.review import Outgoing

_FAILED = (*states.UNSENT, State.UNKNOWN, State.REFUSED)


class Command(BaseCommand):
    help = "Propose acknowledgements of open POs from stock, and with --send, send the safe ones."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("--account", metavar="NAME", help="default: every vendor account")
        add("--send", action="store_true", help="send the POs that fresh stock covers in full")
        add("--allow-rejections", action="store_true", help="the short ones too")

    def handle(self, *args: Any, **options: Any) -> None:
        self.accounts = _accounts(options["account"], must_send=options["send"])
        selection = unattended.Selection(self.accounts, options["allow_rejections"])
        sent: list[int] = []
        ready = waiting = 0
        for pool in dict.fromkeys(map(Pool.objects.of, self.accounts)):
            verdicts = selection.verdicts(pool)
            going = [one for one, objection in verdicts if not objection]
            ready, waiting = ready + len(going), waiting + len(verdicts)
            for one, objection in verdicts:
                if objection or not options["send"]:
                    self.stdout.write(_in_words(one, objection))
            if not options["send"]:
                unattended.keep_proposals(pool, [a for a in pool.accounts if a in self.accounts])
                continue
            sent += [submission.pk for submission in selection.queue(pool, going)]
        if options["send"]:
            self._deliver(sent, waiting)
        else:
            self.stdout.write(
                f"{count(waiting, 'PO')} to answer, of which --send would send {ready:,}. "
                "Nothing was sent."
            )

    def _deliver(self, ids: list[int], waiting: int) -> None:
        connected = [account for account in self.accounts if account.is_connected]
        problems = [f"{one}: {error}" for one in connected if (error := send_now.deliver(one))]
        sent = 0
        for one in Submission.objects.filter(pk__in=ids).select_related("account").order_by("pk"):
            reason = released_wording.reason(one.reason)
            said = f"{one.account} {one.subject_key}: {one.get_state_display()}. {reason}"
            self.stdout.write(f"{said.strip()} {one.summary}")
            sent += one.state not in (*_FAILED, State.WITHDRAWN)
            if one.state in _FAILED:
                problems.append(f"{said.strip()} {one.advice}")
        self.stdout.write(f"Sent {sent:,} of {count(waiting, 'PO')} to answer.")
        if problems:
            raise Problem("\n".join(problems))


def _accounts(name: str | None, *, must_send: bool) -> list[Account]:
    vendors = list(Account.objects.vendors())
    chosen = [Account.objects.named(name)] if name else vendors
    if not chosen:
        raise Problem("There is no vendor account: add one with add_account.")
    if chosen[0] not in vendors:
        raise Problem(f"{name} is not a vendor account, and only vendors get POs: name a vendor.")
    if must_send and not any(account.is_connected for account in chosen):
        require_connected(chosen[0])
    return chosen


def _in_words(one: Outgoing, objection: str) -> str:
    proposed = one.summary if one.plan.answers else "No answer yet."
    verdict = f"Left for a person. {released_wording.reason(objection)}" if objection else "Ready."
    return f"{one.order.account} {one.order}: {proposed} {verdict}"
