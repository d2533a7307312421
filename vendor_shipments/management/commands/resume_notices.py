"""The `resume_notices` command."""

from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.text import as_key
from sellerhub.ui.words import count
from vendor_shipments import pauses
from vendor_shipments.notices import after_restore
from vendor_shipments.notices.history import KIND


class Command(BaseCommand):
    help = (
        "After a restore, list the shipments whose notice may have gone, or mark those and go on."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--account", metavar="NAME", required=True)
        either = parser.add_mutually_exclusive_group().add_argument
        either("--went", metavar="SHIPMENT", nargs="+", action="extend", help="all that went")
        either("--none-went", action="store_true", help="no notice went since the backup")

    def handle(self, *args: Any, **options: Any) -> None:
        account, say = Account.objects.named(options["account"]), self.stdout.write
        if not (pause := pauses.of_kind(KIND).filter(account=account).first()):
            say(f"The notices of {account} are not paused.")
            return
        unsent = {one.identifier: one for one in after_restore.may_have_gone(pause)}
        if not (options["went"] or options["none_went"]):
            for one in unsent.values():
                say(f"{one} to {one.ship_to}, {count(one.eaches, 'unit')}, {one.po_summary}")
            say(
                "Notices are still paused. In Vendor Central, list the shipments since "
                f"{pause.backed_up_at:%Y-%m-%d %H:%M} UTC. Import the packing lists of any that "
                "are not listed here. Then name them all with --went, or give --none-went."
            )
            return
        went = {as_key(name) for name in options["went"] or ()}
        if strangers := sorted(went - unsent.keys()):
            raise Problem(
                f"{account} has no shipment {strangers[0]} without a notice, so nothing was "
                "changed. Check the id, or import its packing list first."
            )
        after_restore.resume(pause, [unsent[name].pk for name in went], user=None)
        say(f"Marked {count(len(went), 'shipment')} as shipped. {account} can send notices again.")
