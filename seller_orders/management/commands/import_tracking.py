"""The `import_tracking` command."""

from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from seller_orders.shipments import tracking_file, tracking_plan
from sellerhub.errors import Problem
from sellerhub.imports import options as table_options
from sellerhub.sheets.files import read_file
from sellerhub.ui.words import count


class Command(BaseCommand):
    help = "Show the shipments in a tracking file, or with --confirm put them in the outbox."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", help="CSV, text or workbook; - for stdin")
        parser.add_argument("--carrier", default="", help="for the rows that name none")
        parser.add_argument(
            "--confirm", action="store_true", help="the worker, or sync, sends them"
        )
        table_options.add_to(parser, tracking_file.KIND)

    def handle(self, *args: Any, **options: Any) -> None:
        name = options["file"]
        opened = table_options.read(read_file(name), name, tracking_file.KIND, options)
        with table_options.naming_options(tracking_file.KIND):
            file = tracking_file.read(opened.table, carrier=options["carrier"])
        table_options.report(self, opened.table)
        plan = tracking_plan.plan(file.lines)
        for warning in file.voided + plan.warnings:
            self.stderr.write(f"Warning: {warning}")
        if options["confirm"]:
            plan = tracking_plan.confirm(plan, plan.shared, user=None)
            opened.remember()
        for shipment in plan.shipments:
            for parcel, contents in shipment.packages:
                day = f"{parcel.shipped_at:%Y-%m-%d}" if parcel.shipped_at else "now"
                cells = (shipment.order.order_id, parcel.carrier, parcel.tracking, day, contents)
                self.stdout.write("\t".join(cells))
        verb = "Put in the outbox:" if options["confirm"] else "With --confirm, this would confirm"
        total = count(len(plan.shipments), "order")
        self.stdout.write(f"{verb} {total}; {plan.unchanged:,} confirmed already.")
        if plan.errors:
            raise Problem("\n".join(plan.errors))
