"""The `import_products` command."""

from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from sellerhub.imports import options as table_options
from sellerhub.sheets.files import read_file
from sellerhub.text import clean
from vendor_orders.management import arguments
from vendor_orders.stock import product_import
from vendor_orders.stock_files import columns


class Command(BaseCommand):
    help = "Import which ASINs and barcodes belong to each SKU, with buffers and agreed prices."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", help="- reads standard input")
        arguments.add_pool(parser)
        parser.add_argument("--preview", action="store_true", help="check it, and import nothing")
        table_options.add_to(parser, columns.PRODUCTS)

    def handle(self, *args: Any, **options: Any) -> None:
        data, name = read_file(options["file"]), clean(options["file"])
        opened = table_options.read(data, name, columns.PRODUCTS, options)
        table_options.report(self, opened.table, unused=False)  # they are in the file's report
        with arguments.pool(options) as pool, table_options.naming_options(columns.PRODUCTS):
            file = product_import.read(pool, opened.table, data, opened.choices)
            if not options["preview"]:
                product_import.apply(pool, file, user=None)
                opened.remember()
        self.stdout.write(f"{'Would import' if options['preview'] else 'Imported'} {file.report}")
