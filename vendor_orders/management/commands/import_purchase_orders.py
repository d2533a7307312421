"""The `import_purchase_orders` command."""

from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from sellerhub.accounts.models import Account
from sellerhub.textfiles import open_text
from sellerhub.ui.words import count
from vendor_orders.sync import json_file


class Command(BaseCommand):
    help = "Store the purchase orders in a saved getPurchaseOrders reply."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", help="- reads standard input")
        parser.add_argument("--account", metavar="NAME", required=True)

    def handle(self, *args: Any, **options: Any) -> None:
        account = Account.objects.named(options["account"])
        with open_text(options["file"]) as file:
            tally = json_file.take_in(account, file.read(), name=options["file"])
        self.stdout.write(
            f"Read {count(sum(vars(tally).values()), 'purchase order')}: {tally.new:,} new, "
            f"{tally.changed:,} changed, {tally.same + tally.outdated:,} already stored."
        )
        if tally.odd:
            self.stderr.write(
                f"{count(tally.odd, 'order')} could not be read: kept aside, and shown on Today."
            )
