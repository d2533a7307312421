"""What the commands that end a pause after a restore have in common."""

from collections.abc import Collection
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.text import as_key
from sellerhub.ui.words import count
from vendor_shipments import pauses
from vendor_shipments.models import Pause, Shipment


class ResumeCommand(BaseCommand):
    """Lists the shipments that may be concerned, or ends the pause once told of those that went."""

    kind: str  # of the pause
    noun: str  # what is paused, in the singular
    went_option: dict[str, Any]  # how --went is parsed

    def may_have_gone(self, pause: Pause) -> list[Shipment]:
        raise NotImplementedError

    def advice(self, pause: Pause, since: str) -> str:
        raise NotImplementedError

    def resume(self, pause: Pause, options: dict[str, Any]) -> str:
        """End the pause, and say what was marked."""
        raise NotImplementedError

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--account", metavar="NAME", required=True)
        either = parser.add_mutually_exclusive_group().add_argument
        either("--went", default=[], **self.went_option)
        either("--none-went", action="store_true", help=f"no {self.noun} went since the backup")

    def handle(self, *args: Any, **options: Any) -> None:
        account, say = Account.objects.named(options["account"]), self.stdout.write
        if not (pause := pauses.of_kind(self.kind).filter(account=account).first()):
            say(f"The {self.noun}s of {account} are not paused.")
        elif options["went"] or options["none_went"]:
            say(f"{self.resume(pause, options)} {account} can send {self.noun}s again.")
        else:
            for one in self.may_have_gone(pause):
                say(f"{one} to {one.ship_to}, {count(one.eaches, 'unit')}, {one.po_summary}")
            advice = self.advice(pause, f"{pause.backed_up_at:%Y-%m-%d %H:%M} UTC")
            say(f"{self.noun.capitalize()}s are still paused. {advice}")

    def named(self, pause: Pause, names: Collection[str]) -> list[Shipment]:
        """The shipment of each name, from those that may have gone."""
        listed = {one.identifier: one for one in self.may_have_gone(pause)}
        if strangers := [name for name in names if as_key(name) not in listed]:
            raise Problem(
                f"{pause.account} has no shipment {strangers[0]} that lacks its {self.noun}, so "
                "nothing was changed. Check the id, or import its packing list first."
            )
        return [listed[as_key(name)] for name in names]
