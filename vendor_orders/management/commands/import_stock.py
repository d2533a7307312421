"""The `import_stock` command. Scripts read its output, so its words are fixed."""

import shlex
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from django.utils import timezone

from sellerhub.errors import Problem
from sellerhub.imports import options as table_options
from sellerhub.sheets.dates import DAY_FIRST, MONTH_FIRST
from sellerhub.sheets.files import read_file
from sellerhub.text import clean, digest
from sellerhub.ui import moments
from sellerhub.ui.tags import number
from vendor_orders.management import arguments
from vendor_orders.models import Count, Pool, Source
from vendor_orders.stock import preview, stock_levels
from vendor_orders.stock.preview import Preview
from vendor_orders.stock_files import columns, profiles, units

MOST_SHOWN = 20
_MARKS = {"point": ".", "comma": ","}


class Command(BaseCommand):
    help = "Import stock from CSV, text or a workbook. Options are remembered for the source."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("file", metavar="FILE", nargs="?", help="- reads standard input")
        arguments.add_pool(parser)
        add("--preview", action="store_true", help="say what would change, and import nothing")
        add("--undo", action="store_true", help="undo the pool's latest change of stock")
        add("--counted-at", metavar="TIME", help="when the stock was counted; default: now")
        add("--source", metavar="NAME", help="default: the one whose headings the file has")
        table_options.add_to(parser, columns.STOCK)
        add("--warehouse", metavar="NAME", action="append", help="one that counts, or 'all'")
        add("--unit", choices=Source.Unit.values)
        add(
            "--unit-size",
            metavar="UNIT=N",
            action="append",
            help="single units in one of the file's units, as BOX=12; BOX=case takes the case size",
        )
        add("--nets-out", choices=["yes", "no"], help="are Amazon's orders already taken off?")
        add("--absent", choices=Source.Absent.values, help="the stock of a SKU that drops out")
        add("--decimal-mark", choices=list(_MARKS))
        add("--date-order", choices=[DAY_FIRST, MONTH_FIRST])

    def handle(self, *args: Any, **options: Any) -> None:
        if bool(options["file"]) == options["undo"]:
            raise Problem("Give either a FILE to import, or --undo.")
        with arguments.pool(options) as pool:
            if options["undo"]:
                self._undo(pool)
            else:
                self._import(pool, options)

    def _import(self, pool: Pool, options: dict[str, Any]) -> None:
        data, name = read_file(options["file"]), clean(options["file"])
        called = clean(options["source"] or "").strip()[:100]
        given = table_options.choices_in(options, columns.STOCK)
        source = profiles.recognise(pool, data, name, called=called)
        profiles.choose(source, given)
        _choose(source, options)
        with table_options.naming_options(columns.STOCK):
            table = profiles.open_table(data, name, source, given.encoding)
        if options["sheet"] and any(table.sheets) and source.sheet not in table.sheets:
            note = f"{name} has no sheet “{source.sheet}”, so “{table.sheet.name}” is read."
            self.stderr.write(note, style_func=str)
        table_options.require_columns(table, given)
        table_options.report(self, table)
        if options["preview"]:
            self._report(preview.of(table, source), "Would import")
            return
        count = Count(
            pool=pool,
            name="Standard input" if name == "-" else Path(name).name,
            digest=digest(data),
        )
        stated = options["counted_at"] and min(moments.read(options["counted_at"]), timezone.now())
        written_at = _written_at(options["file"])
        done = stock_levels.apply(
            count, table, source, user=None, counted_at=stated, written_at=written_at
        )
        self._report(done, "Imported")

    def _undo(self, pool: Pool) -> None:
        if not (last := stock_levels.applied(pool).first()):
            raise Problem(f"Nothing was imported into {pool}, so there is nothing to undo.")
        stock_levels.undo(last, user=None)
        self.stdout.write(f"Undid {last}. Stock is as it was before.")

    def _report(self, shown: Preview, verb: str) -> None:
        table, pool = shown.table, shown.source.pool
        self.stdout.write(
            f"{verb} {shown.summary} SKUs are from “{table.label('sku')}” and quantities from "
            f"“{table.label('quantity')}”."
        )
        notes = [
            f"Big swing: {move.sku} from {move.before:,} to "
            f"{'unknown' if move.after is None else number(move.after)}."
            for move in shown.big[:MOST_SHOWN]
        ]
        if rest := len(shown.big[MOST_SHOWN:]):
            notes.append(f"And {rest:,} more big swings.")
        notes += [
            f"If one “{unit}” holds several single units, add --unit-size {shlex.quote(unit)}=N, "
            "where N is their number, or “case” for each product's case size."
            for unit in shown.unsized[:MOST_SHOWN]
        ]
        if Pool.objects.in_use() and not pool.accounts.exists():
            notes.append(f"No account draws on {pool} yet: choose them in the pool's settings.")
        for note in shown.notes + notes:
            self.stderr.write(note, style_func=str)


def _written_at(file: str) -> datetime | None:
    path = Path(file)
    return datetime.fromtimestamp(path.stat().st_mtime, UTC) if path.is_file() else None


def _choose(source: Source, options: dict[str, Any]) -> None:
    """Apply the command's options to the source, which remembers them for the next file."""
    for name in ("unit", "absent", "date_order"):
        setattr(source, name, clean(options[name] or getattr(source, name)))
    source.decimal_mark = _MARKS.get(options["decimal_mark"], source.decimal_mark)
    if options["nets_out"]:
        source.nets_out = options["nets_out"] == "yes"
    if options["warehouse"]:
        source.warehouses = [clean(one).strip() for one in options["warehouse"] if one != "all"]
    for choice in options["unit_size"] or []:
        unit, _, size = clean(choice).rpartition("=")
        try:
            profiles.set_unit_sizes(
                source, {unit: units.read_size(size if units.key(unit) else "")}
            )
        except ValueError:
            raise Problem(f"--unit-size {choice}: write it like BOX=12, or BOX=case.") from None
