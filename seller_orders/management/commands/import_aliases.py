"""The `import_aliases` command."""

from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from seller_orders.scan import alias_file
from sellerhub.errors import Problem
from sellerhub.imports import options as table_options
from sellerhub.sheets.files import read_file
from sellerhub.ui.words import count


class Command(BaseCommand):
    help = "Let Scan know orders by their tracking or warehouse numbers."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", help="CSV, text or workbook; - for stdin")
        parser.add_argument("--preview", action="store_true", help="show it, and store nothing")
        table_options.add_to(parser, alias_file.KIND)

    def handle(self, *args: Any, **options: Any) -> None:
        name = options["file"]
        opened = table_options.read(read_file(name), name, alias_file.KIND, options)
        with table_options.naming_options(alias_file.KIND):
            lines = alias_file.read(opened.table)
        table_options.report(self, opened.table)
        if options["preview"]:
            plan = alias_file.plan(lines)
        else:
            plan = alias_file.apply(lines, user=None)
            opened.remember()
        for change in plan.changes if options["preview"] else []:
            self.stdout.write(f"{change.code}\t{' '.join(change.order_ids)}")
        verb = "Would import" if options["preview"] else "Imported"
        total = count(len(plan.changes), "alias", "aliases")
        self.stdout.write(f"{verb} {total}; {plan.unchanged:,} known already.")
        if plan.errors:
            raise Problem("\n".join(plan.errors))
