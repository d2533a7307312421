"""Opening text files as people really save them."""

import codecs
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from sellerhub.errors import Problem

# UTF-32's mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"\x1f\x8b": "gzip-compressed",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"SQLite format 3\x00": "a database",
}


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("windows-fallback", _as_windows_text)


def binary_kind(head: bytes) -> str | None:
    """What a file that starts like this is, if it is known not to be text."""
    return next((what for magic, what in _NOT_TEXT.items() if head.startswith(magic)), None)


def decode(data: bytes) -> str:
    """Text from bytes in UTF-8, UTF-16, UTF-32 or Windows-1252."""
    return data.decode(*_encoding(data[:4096]))


def is_old_encoding(data: bytes) -> bool:
    """Whether this is no kind of Unicode, so that `decode` has to assume Windows-1252."""
    try:
        data.decode(_encoding(data[:4096])[0])
    except UnicodeDecodeError:
        return _encoding(data[:4096])[0] == "utf-8-sig"
    return False


def _encoding(head: bytes) -> tuple[str, str]:
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name, "replace"
    # With no mark, UTF-16 shows as a zero in every other byte of mostly Latin text.
    for name, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[0::2])):
        if len(zeros) > 1 and zeros.count(0) > len(zeros) * 0.7:
            return name, "replace"
    return "utf-8-sig", "windows-fallback"


def open_bytes(name: str) -> io.BufferedReader:
    """Open a file, or standard input for "-"."""
    try:
        raw = io.FileIO(sys.stdin.fileno(), closefd=False) if name == "-" else io.FileIO(Path(name))
    except FileNotFoundError:
        raise Problem(f"There is no file {name}: check the path and run this again.") from None
    except OSError as error:
        raise Problem(f"Cannot read {name} ({error.strerror}): name a readable file.") from None
    return io.BufferedReader(raw)


@contextmanager
def open_text(name: str) -> Iterator[TextIO]:
    """The same as text, in whatever encoding and line ending it has."""
    with open_bytes(name) as stream:
        head = stream.peek(4096)
        if what := binary_kind(head):
            raise Problem(f"{name} is {what}, not text: give the plain text file instead.")
        encoding, errors = _encoding(head)
        yield io.TextIOWrapper(stream, encoding=encoding, errors=errors)
