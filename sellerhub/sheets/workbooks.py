"""xlsx, xlsb, xls and ods, through calamine."""

import io
import re
import zipfile
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from sellerhub.errors import Problem
from sellerhub.sheets import cells
from sellerhub.sheets.cells import Sheet

ZIP, OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
LARGEST_UNPACKED = 10 * cells.LARGEST_FILE
MOST_CELLS = 50 * cells.MOST_ROWS

# A filled cell beyond column IZ or row 99,999.
_FAR_CELL = re.compile(rb'c r="(?:((?:[A-Z]{2}|[J-Z])[A-Z])\d+|[A-Z]+(\d{6,}))"[^>/]*>')
_PADDING_FORMAT = re.compile(rb'formatCode="00+"')


def read(data: bytes, name: str) -> list[Sheet]:
    """The sheets that a person sees on opening it."""
    try:
        is_padded = data.startswith(ZIP) and _inspect(data, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        grids = {
            sheet.name: _grid(book, sheet.name, name)
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        }
        if is_padded:
            _restore_zeros(data, grids)
    except (Problem, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise Problem(f"{name} is protected by a password: save a copy without one.") from None
    except BaseException:  # a panic inside calamine is no Exception
        raise Problem(
            f"{name} is damaged, or is not a workbook: save it again as xlsx or CSV."
        ) from None
    return [Sheet(title, cells.rows_of(grid, name)) for title, grid in grids.items()]


def _inspect(data: bytes, name: str) -> bool:
    """Refuse what would fill the memory. Says whether some numbers show with leading zeros."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED:
            raise _too_large(name)
        for member in archive.namelist():
            if member.startswith("xl/worksheets/") and member.endswith(".xml"):
                for far in _FAR_CELL.finditer(archive.read(member)):
                    if far[1]:
                        raise _too_large(name)
                    if int(far[2]) > cells.MOST_ROWS:
                        raise cells.too_many_rows(name)
        styles = "xl/styles.xml"
        return styles in archive.namelist() and bool(_PADDING_FORMAT.search(archive.read(styles)))


def _too_large(name: str) -> Problem:
    return Problem(
        f"{name} is above the limit of {cells.MOST_COLUMNS} columns, {MOST_CELLS:,} cells or "
        f"{LARGEST_UNPACKED // 2**20} MB unpacked: save only the table that is needed."
    )


def _grid(book: CalamineWorkbook, title: str, name: str) -> list[list[Any]]:
    sheet = book.get_sheet_by_name(title)
    last_row, last_column = sheet.end or (0, 0)
    if last_row >= cells.MOST_ROWS:
        raise cells.too_many_rows(name)
    if last_column >= cells.MOST_COLUMNS or last_row * last_column > MOST_CELLS:
        raise _too_large(name)
    grid = sheet.to_python(skip_empty_area=False)
    # Text merged downwards labels each of its rows. A number counts once.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
        if top < len(grid) and left < len(grid[top]) and isinstance(grid[top][left], str):
            for row in grid[top : bottom + 1]:
                row[left] = grid[top][left]
    return grid


def _restore_zeros(data: bytes, grids: dict[str, list[list[Any]]]) -> None:
    """The format 00000 shows 310 as 00310, and calamine reads no formats."""
    from openpyxl import load_workbook  # slow to load, and seldom needed

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for title, grid in grids.items():
        for values, row in zip(grid, book[title].iter_rows(), strict=False):
            for index, cell in enumerate(row[: len(values)]):
                if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format):
                    values[index] = str(cell.value).zfill(len(cell.number_format))
