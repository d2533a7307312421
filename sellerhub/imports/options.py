"""The options and the notes of every command that imports a table."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TextIO

from django.core.management.base import BaseCommand, CommandParser

from sellerhub import textfiles
from sellerhub.errors import Problem
from sellerhub.imports import layouts
from sellerhub.sheets.kinds import Choices, FileKind
from sellerhub.sheets.reading import Table, Unclear
from sellerhub.text import clean


def add_to(parser: CommandParser, kind: FileKind) -> None:
    parser.add_argument(
        "--column",
        metavar="ROLE=HEADING",
        action="append",
        help=f"ROLE is one of {', '.join(kind.labels)}; an empty HEADING means no column",
    )
    parser.add_argument("--sheet", metavar="NAME", help="the workbook's sheet with the table")
    add_encoding(parser)


def add_encoding(parser: CommandParser) -> None:
    names = ", ".join(textfiles.ENCODINGS.values())
    parser.add_argument("--encoding", metavar="NAME", help=f"one of {names}")


def encoding_in(options: Mapping[str, Any]) -> str:
    return textfiles.encoding_named(options["encoding"]) if options["encoding"] else ""


def choices_in(options: Mapping[str, Any], kind: FileKind) -> Choices:
    columns = {}
    for choice in options["column"] or []:
        role, equals, heading = clean(choice).partition("=")
        if role not in kind.labels or not equals:
            roles = ", ".join(kind.labels)
            raise Problem(f"--column {choice}: write ROLE=HEADING, where ROLE is one of {roles}.")
        columns[role] = heading.strip()
    return Choices(columns, clean(options["sheet"] or ""), encoding_in(options))


def read(data: bytes, name: str, kind: FileKind, options: Mapping[str, Any]) -> layouts.Opened:
    """Read a file as the options say, and otherwise as was remembered for its source."""
    given = choices_in(options, kind)
    with naming_options(kind):
        opened = layouts.open_table(data, name, kind, given)
    require_columns(opened.table, given)
    return opened


@contextmanager
def naming_options(kind: FileKind) -> Iterator[None]:
    """Add the options that would settle it to an error about a file's sheet or columns."""
    try:
        yield
    except Unclear as unclear:
        roles = unclear.roles or kind.required
        how = " or ".join(["--sheet NAME", *(f"--column {role}=HEADING" for role in roles)])
        raise Problem(f"{unclear} To choose, add {how}.") from None
    except textfiles.WrongEncoding as wrong:
        raise Problem(f"{wrong} To choose, add --encoding NAME.") from None


def require_columns(table: Table, given: Choices) -> None:
    for role, label in given.columns.items():
        if label and role not in table.columns:
            headings = ", ".join(table.labels)[:500]
            raise Problem(f"{table.name} has no column “{label}”: use one of {headings}.")


def report(command: BaseCommand, table: Table, *, unused: bool = True) -> None:
    """Write a table's notes and its unused columns to stderr."""
    for note in table.notes:
        _write_note(command, note)
    if unused and table.unused:
        _write_note(command, f"Columns not used: {', '.join(table.unused)}.")


def report_encoding(command: BaseCommand, name: str, file: TextIO) -> None:
    """Write the note on a file from `textfiles.open_text`, unless it is in Unicode."""
    if file.encoding in textfiles.LEGACY:
        start = file.tell()
        pieces = iter(lambda: file.read(2**16), "")
        _write_note(command, textfiles.encoding_note(name, file.encoding, pieces))
        file.seek(start)


def _write_note(command: BaseCommand, note: str) -> None:
    hint = " To choose, add --encoding NAME." if note.endswith(textfiles.IF_WRONG) else ""
    command.stderr.write(note + hint, style_func=str)
