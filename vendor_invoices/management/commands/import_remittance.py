"""The `import_remittance` command."""

from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from sellerhub.accounts.models import Account
from sellerhub.imports import options as import_options
from sellerhub.sheets.dates import DAY_FIRST, MONTH_FIRST
from sellerhub.sheets.files import read_file
from vendor_invoices.remittances import parse, storing
from vendor_invoices.remittances.columns import REMITTANCE

_MARKS = {"point": ".", "comma": ","}


class Command(BaseCommand):
    help = "Store the payments in Amazon's remittance file. A payment counts once."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("file", metavar="FILE", help="- reads standard input")
        add("--account", metavar="NAME", required=True)
        import_options.add_to(parser, REMITTANCE)
        add("--decimal-mark", choices=list(_MARKS))
        add("--date-order", choices=[DAY_FIRST, MONTH_FIRST])

    def handle(self, *args: Any, **options: Any) -> None:
        account, name = Account.objects.named(options["account"]), options["file"]
        data = read_file(name)
        opened = import_options.read(data, name, REMITTANCE, options)
        with import_options.naming_options(REMITTANCE):
            remittance = parse.read(
                opened.table,
                data,
                date_order=options["date_order"] or "",
                decimal_mark=_MARKS.get(options["decimal_mark"], ""),
            )
        done = storing.apply(account, remittance.payments, name=name, user=None)
        opened.remember()
        self.stdout.write(str(done))
        import_options.report(self, opened.table, unused=False)
        for note in remittance.notes:
            self.stderr.write(note, style_func=str)
