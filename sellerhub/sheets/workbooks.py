"""xlsx, xlsb, xls and ods, through calamine."""

import io
import re
import zipfile
from typing import IO, Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from sellerhub.errors import Problem
from sellerhub.sheets import cells
from sellerhub.sheets.cells import Sheet

ZIP, OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
LARGEST_UNPACKED = 10 * cells.LARGEST_FILE
MOST_CELLS = 50 * cells.MOST_ROWS

# A filled cell beyond column IZ or row 99,999.
_FAR_CELL = re.compile(rb'c r="(?:((?:[A-Z]{2}|[J-Z])[A-Z])\d+|[A-Z]+(\d{6,}))"[^>/]*>')
_FILLED_ROW_END = re.compile(rb"</(?:v(?<!<v></v)|is)></c></row>")
_WORKSHEET = re.compile(r"xl/worksheets/.*\.xml")
_ODS_CONTENT = "content.xml"
_ODS_REPEATS = re.compile(rb'number-rows-repeated="(\d+)"[^>/]*>')
_LAST_ROW = cells.most_rows_with_headings(cells.MOST_ROWS)
_CHUNK, _LONGEST_TAG = 2**20, 200
_PADDING_FORMAT = re.compile(rb'formatCode="00+"')


def read(data: bytes, name: str, most_rows: int) -> list[Sheet]:
    """The sheets that a person sees on opening it."""
    try:
        is_padded = data.startswith(ZIP) and _inspect(data, name, most_rows)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        grids = {
            sheet.name: _grid(book, sheet.name, name, most_rows)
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
    return [Sheet(title, grid.__iter__) for title, grid in grids.items()]


def _inspect(data: bytes, name: str, most_rows: int) -> bool:
    """Refuse what would fill the memory. Says whether some numbers show with leading zeros."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED:
            raise _too_large(name)
        sheets = [one for one in archive.namelist() if _WORKSHEET.fullmatch(one)]
        lengths = []
        for member in sheets:
            with archive.open(member) as xml:
                lengths.append(_inspect_sheet(xml, name, most_rows, is_alone=len(sheets) == 1))
        if _ODS_CONTENT in archive.namelist():
            with archive.open(_ODS_CONTENT) as xml:
                lengths = _inspect_ods(xml, name, most_rows)
        if min(filter(None, lengths), default=0) > cells.most_rows_with_headings(most_rows):
            raise cells.too_many_rows(name, most_rows)
        styles = "xl/styles.xml"
        return styles in archive.namelist() and bool(_PADDING_FORMAT.search(archive.read(styles)))


def _inspect_sheet(xml: IO[bytes], name: str, most_rows: int, *, is_alone: bool) -> int:
    """Count the filled rows. Of several sheets, one that is not the table may pass `most_rows`."""
    rows, tail = 0, b""
    while chunk := xml.read(_CHUNK):
        chunk, tail = tail + chunk, chunk[chunk.rfind(b"<") :][:_LONGEST_TAG]
        for far in _FAR_CELL.finditer(chunk):
            if far[1]:
                raise _too_large(name)
            if int(far[2]) > _LAST_ROW:
                raise cells.too_many_rows(name, most_rows)
        rows += len(_FILLED_ROW_END.findall(chunk))
        if is_alone and rows > cells.most_rows_with_headings(most_rows):
            raise cells.too_many_rows(name, most_rows)
    return rows


def _inspect_ods(xml: IO[bytes], name: str, most_rows: int) -> list[int]:
    """Count each sheet's filled rows. One file holds all the sheets."""
    lengths, tail = [0], b""
    while chunk := xml.read(_CHUNK):
        *rows, tail = (tail[-_CHUNK:] + chunk).split(b"</table:table-row>")
        for row in rows:
            if b"</table:table>" in row:
                lengths.append(0)
            if b"</text:p>" in row:
                lengths[-1] += int(times[1]) if (times := _ODS_REPEATS.search(row)) else 1
        if max(lengths) > _LAST_ROW:
            raise cells.too_many_rows(name, most_rows)
    return lengths


def _too_large(name: str) -> Problem:
    return Problem(
        f"{name} is above the limit of {cells.MOST_COLUMNS} columns, {MOST_CELLS:,} cells or "
        f"{LARGEST_UNPACKED // 2**20} MB unpacked: save only the table that is needed."
    )


def _grid(book: CalamineWorkbook, title: str, name: str, most_rows: int) -> list[list[Any]]:
    sheet = book.get_sheet_by_name(title)
    last_row, last_column = sheet.end or (0, 0)
    if last_row >= _LAST_ROW:
        raise cells.too_many_rows(name, most_rows)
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
