import shutil
import sys
import tempfile
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from sellerhub.errors import Problem
from sellerhub.sheets.writing import FORMATS
from sellerhub.ui import moments
from sellerhub.ui.exports import EXPORTS


def _incremental() -> str:
    return ", ".join(name for name, one in EXPORTS.items() if one.changed_since)


class Command(BaseCommand):
    help = "Write stored data to standard output."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("what", choices=sorted(EXPORTS))
        parser.add_argument("--format", choices=list(FORMATS), default="csv")
        parser.add_argument(
            "--changed-since", metavar="TIME", help=f"for {_incremental()}; like {moments.EXAMPLE}"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        export, file_format = EXPORTS[options["what"]], options["format"]
        out = options.get("stdout") or sys.stdout
        if file_format == "xlsx" and out.isatty():
            raise Problem(f"A workbook cannot be shown here: add > {export.name}.xlsx to save it.")
        rows = export.model._default_manager.order_by("pk")
        if options["changed_since"] is not None:
            if not export.changed_since:
                raise Problem(f"--changed-since works for {_incremental()} alone: leave it out.")
            rows = rows.filter(export.changed_since(moments.read(options["changed_since"])))
        # Write to a temporary file first, so that a slow or closed pipe cannot leave the query
        # open.
        with tempfile.TemporaryFile() as written:
            export.write(written, file_format, rows)
            written.seek(0)
            if hasattr(out, "buffer"):
                shutil.copyfileobj(written, out.buffer)
                out.buffer.flush()
            else:  # a caller's own text stream
                out.write(written.read().decode())
