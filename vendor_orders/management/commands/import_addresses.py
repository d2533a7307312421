"""The `import_addresses` command."""

from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from sellerhub.accounts.models import Account
from sellerhub.imports import options as table_options
from sellerhub.sheets.files import read_file
from sellerhub.text import clean
from vendor_orders.terms import address_file, editing
from vendor_orders.terms.address_file import ADDRESSES


class Command(BaseCommand):
    help = "Import the addresses of your warehouses and of Amazon's, by party id."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", help="- reads standard input")
        parser.add_argument("--account", metavar="NAME", required=True)
        parser.add_argument("--preview", action="store_true", help="list them, and import nothing")
        table_options.add_to(parser, ADDRESSES)

    def handle(self, *args: Any, **options: Any) -> None:
        account = Account.objects.vendor_named(options["account"])
        data, name = read_file(options["file"]), clean(options["file"])
        opened = table_options.read(data, name, ADDRESSES, options)
        table_options.report(self, opened.table)
        file = address_file.read(opened.table, data)
        for note in file.notes:
            self.stderr.write(note, style_func=str)
        if options["preview"]:
            found = editing.compare_addresses(account, file.addresses)
            for one in (*found.new, *found.changed):
                self.stdout.write(f"{one}: {', '.join(filter(None, [*one.lines, one.tax_number]))}")
            self.stdout.write(f"Would import {found}")
            return
        found = editing.import_addresses(account, file.addresses, name=name, user=None)
        opened.remember()
        self.stdout.write(f"Imported {found}")
