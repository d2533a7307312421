"""The `import_products` command."""

from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from sellerhub.sheets.files import read_file
from sellerhub.text import clean
from vendor_orders.management import arguments
from vendor_orders.stock import product_import


class Command(BaseCommand):
    help = "Import which ASINs and barcodes belong to each SKU, with buffers and agreed prices."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", help="- reads standard input")
        arguments.add_pool(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        data, name = read_file(options["file"]), clean(options["file"])
        with arguments.pool(options) as pool:
            summary = product_import.import_file(pool, data, name, user=None)
        self.stdout.write(f"Imported {summary}")
