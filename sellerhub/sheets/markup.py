"""The "xls" files of many ERPs, which are really an HTML table or Excel 2003's XML."""

import itertools
import re
from html.parser import HTMLParser

from sellerhub.errors import Problem
from sellerhub.sheets import cells
from sellerhub.sheets.cells import Sheet

_TABLE = re.compile(r"<(\w+:)?(table|workbook)\b", re.IGNORECASE)
_ROW = re.compile(r"<(?:\w+:)?(?:tr|row)\b", re.IGNORECASE)


def is_markup(head: str) -> bool:
    return head.lstrip().startswith("<") and bool(_TABLE.search(head))


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.sheets: dict[str, list[list[object]]] = {}
        self.rows: list[list[object]] = self.sheets.setdefault("", [])
        self.text: list[str] | None = None
        self.span = 1
        self.is_number = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        given = {name.rpartition(":")[2]: value or "" for name, value in attrs}
        if tag == "worksheet":
            self.rows = self.sheets.setdefault(given.get("name", ""), [])
        elif tag in ("tr", "row"):
            self._end_cell()
            self.rows.append([])
        elif tag in ("td", "th", "cell") and self.rows:
            self._end_cell()
            self.rows[-1] += [""] * (_small(given.get("index")) - 1 - len(self.rows[-1]))
            self.span = _small(given.get("colspan")) or _small(given.get("mergeacross")) + 1
            self.text, self.is_number = [], False
        elif tag == "data":
            self.is_number = given.get("type") == "Number"
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag.rpartition(":")[2] in ("td", "th", "cell", "data", "tr", "table"):
            self._end_cell()

    def handle_data(self, data: str) -> None:
        if self.text is not None:
            self.text.append(data)

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))

    def _end_cell(self) -> None:
        if self.text is not None and self.rows:
            text = " ".join("".join(self.text).split())
            is_number = self.is_number and re.fullmatch(r"-?\d+(\.\d+)?([Ee][-+]?\d+)?", text)
            self.rows[-1] += [float(text) if is_number else text, *[""] * (self.span - 1)]
        self.text = None


def _small(text: str | None) -> int:
    return min(int(text), cells.MOST_COLUMNS) if text and text.isdecimal() and len(text) < 9 else 0


def read(text: str, name: str, most_rows: int) -> list[Sheet]:
    most = cells.most_rows_with_headings(most_rows)
    if any(itertools.islice(_ROW.finditer(text), most, None)):
        raise cells.too_many_rows(name, most_rows)
    tables = _Tables()
    try:
        tables.feed(text)
    except AssertionError:  # the parser's way of giving up
        raise Problem(f"{name} is damaged: save it again as xlsx or CSV.") from None
    return [Sheet(title, rows.__iter__) for title, rows in tables.sheets.items()]
