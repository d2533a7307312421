"""The `import_purchase_orders` command."""

from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from sellerhub import textfiles
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.imports import layouts
from sellerhub.imports import options as import_options
from sellerhub.sheets.dates import DAY_FIRST, MONTH_FIRST
from sellerhub.sheets.files import read_file
from sellerhub.sheets.kinds import Choices
from sellerhub.sheets.reading import Unclear
from sellerhub.ui.words import count
from vendor_orders.po_exports import columns, parse, storing, units
from vendor_orders.sync import json_file

_MARKS = {"point": ".", "comma": ","}


class Command(BaseCommand):
    help = "Store the POs in Vendor Central's PO export, or in a saved getPurchaseOrders reply."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("file", metavar="FILE", help="- reads standard input")
        add("--account", metavar="NAME", required=True)
        import_options.add_to(parser, columns.PO_EXPORT)
        add("--unit", choices=list(units.CHOICES), help="of quantities, if the file leaves it open")
        add("--decimal-mark", choices=list(_MARKS))
        add("--date-order", choices=[DAY_FIRST, MONTH_FIRST])

    def handle(self, *args: Any, **options: Any) -> None:
        account, name = Account.objects.named(options["account"]), options["file"]
        json_file.require_vendor(account)
        data = read_file(name)
        if json_file.is_json(data):
            self._json(account, data, name, import_options.encoding_in(options))
        else:
            self._export(account, data, name, options)

    def _json(self, account: Account, data: bytes, name: str, encoding: str) -> None:
        json_file.require_within_limits(data, name)
        tally = json_file.take_in(account, textfiles.decode(data, encoding, name=name), name=name)
        self.stdout.write(str(tally))
        if tally.odd:
            self.stderr.write(
                f"{count(tally.odd, 'order')} could not be read: kept aside, and shown on Today."
            )

    def _export(self, account: Account, data: bytes, name: str, options: dict[str, Any]) -> None:
        storing.require_export(account, data, name)
        given = import_options.choices_in(options, columns.PO_EXPORT)
        with import_options.naming_options(columns.PO_EXPORT):
            opened = _open(data, name, given)
        import_options.require_columns(opened.table, given)
        try:
            export = parse.read(
                opened.table,
                unit=options["unit"] or "",
                date_order=options["date_order"] or "",
                decimal_mark=_MARKS.get(options["decimal_mark"], ""),
            )
        except units.UnknownUnit as unknown:
            raise Problem(f"{unknown} Add --unit eaches or --unit cases.") from None
        result = storing.apply(account, export, data, user=None)
        opened.remember()
        self.stdout.write(str(result.outcomes))
        import_options.report(self, opened.table)
        for note in (*export.notes, *result.notes):
            self.stderr.write(note, style_func=str)


def _open(data: bytes, name: str, given: Choices) -> layouts.Opened:
    """Read the table by its headings, and again by position if they are in another language."""
    try:
        opened = layouts.open_table(data, name, columns.PO_EXPORT, given)
    except Unclear as unclear:
        return layouts.open_table(data, name, columns.kind_for(unclear.labels), given)
    kind = columns.kind_for(opened.table.labels)
    return opened if kind is columns.PO_EXPORT else layouts.open_table(data, name, kind, given)
