"""Opening files, and turning their bytes into text."""

import codecs
import io
import itertools
import math
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, TextIO

from charset_normalizer import from_bytes

from sellerhub.errors import Problem

# The encodings that the manual promises, by Python's name.
UNICODE = {
    "utf_8": "UTF-8",
    "utf_16": "UTF-16",
    "utf_16_le": "UTF-16 LE",
    "utf_16_be": "UTF-16 BE",
    "utf_32": "UTF-32",
    "utf_32_le": "UTF-32 LE",
    "utf_32_be": "UTF-32 BE",
}
LEGACY = {
    "cp1252": "Windows-1252",
    "mac_roman": "Mac Roman",
    "cp850": "CP850",
    "cp1250": "CP1250",
    "cp1251": "CP1251",
    "cp932": "Shift JIS",
    "gb18030": "GB18030",
}
ENCODINGS = UNICODE | LEGACY
IF_WRONG = (
    "If that is wrong, choose another encoding. Two odd letters for each accent mean UTF-8 with a "
    "damaged character somewhere: choose UTF-8."
)
# What people call an encoding, and the promised one that includes it.
_INCLUDED_IN = {"shift_jis": "cp932", "gbk": "gb18030", "gb2312": "gb18030", "utf_8_sig": "utf_8"}
_INCLUDED_IN |= {"iso8859_1": "cp1252", "ascii": "utf_8"}
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"\x1f\x8b": "gzip-compressed",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"SQLite format 3\x00": "a database",
}
_BLOCK, _FIRST_BLOCKS, _LATER_BLOCKS = 4096, 8, 56
_BELOW_ZERO = re.compile(rb"[\x00-/]")
_TWO_ASCII = re.compile(r"[ -~\t\r\n]{2}")


class WrongEncoding(Problem):
    """A person has to choose another encoding."""


def binary_kind(head: bytes) -> str | None:
    """What a file that starts like this is, if it is known not to be text."""
    return next((what for magic, what in _NOT_TEXT.items() if head.startswith(magic)), None)


def encoding_named(name: str) -> str:
    """Python's name for a promised encoding, however a person spells it."""
    try:
        found = codecs.lookup(name).name.replace("-", "_")
    except (LookupError, ValueError):
        found = ""
    if (found := _INCLUDED_IN.get(found, found)) not in ENCODINGS:
        raise Problem(f"“{name}” is no encoding: choose one of {', '.join(ENCODINGS.values())}.")
    return found


def encoding_of(
    file: IO[bytes], *, familiarity: Callable[[str], Any] = lambda text: 0, usual: str = ""
) -> str:
    """Choose among charset-normalizer's candidates, since its first is often wrong on short files.

    Unicode comes first, then `usual`, then the text with the highest `familiarity`, then
    Windows-1252, and otherwise the library's first.
    """
    candidates = from_bytes(
        _sample(file),
        cp_isolation=list(ENCODINGS),
        threshold=math.inf,  # one odd word is a large share of a short file
        steps=20,
        preemptive_behaviour=False,
    )
    # Nearly any bytes are valid UTF-16, as a run of Chinese without a separator or a line end.
    texts = {
        encoding: str(candidate)
        for candidate in candidates
        for encoding in candidate.could_be_from_charset
        if candidate.bom
        or not encoding.endswith(("_le", "_be"))
        or _TWO_ASCII.search(str(candidate))
    }
    return next((one for one in texts if one in UNICODE), "") or max(
        texts, key=lambda one: (one == usual, familiarity(texts[one]), one == "cp1252")
    )


def _sample(file: IO[bytes]) -> bytes:
    """A file's start, and the first parts after it that are not ASCII, however far down."""
    blocks = iter(lambda: _block(file), b"")
    first = list(itertools.islice(blocks, _FIRST_BLOCKS))
    later = itertools.islice((block for block in blocks if not block.isascii()), _LATER_BLOCKS)
    return b"".join([*first, *later])


def _block(file: IO[bytes]) -> bytes:
    """Read on to a multiple of four bytes that ends below "0", which splits no character."""
    block = file.read(2 * _BLOCK)
    if len(block) < 2 * _BLOCK or not (end := _BELOW_ZERO.search(block[_BLOCK - 1 :: 4])):
        return block
    length = _BLOCK + 4 * end.start()
    file.seek(length - len(block), io.SEEK_CUR)
    return block[:length]


def decode(data: bytes, encoding: str = "", *, name: str = "The file") -> str:
    """Text from bytes, in the given encoding or else the one that `encoding_of` chooses."""
    encoding = encoding or encoding_of(io.BytesIO(data))
    try:
        return data.decode(encoding).removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(encoding, "replace")
        row = max(before.count("\n"), before.count("\r")) + 1
        start = re.split(r"[\r\n]", before[-40:])[-1].strip()
        place = f"after “{start}”" if start else "at the row's start"
        raise WrongEncoding(
            f"{name}, row {row}: the byte {data[error.start]:#04x} is not {ENCODINGS[encoding]}, "
            f"{place}. Retype that character, or choose another encoding."
        ) from None


def encoding_note(name: str, encoding: str, texts: Iterable[str]) -> str:
    """Name a file's encoding, and show the first of its `texts` that depend on it."""
    dependent = itertools.islice((text for text in texts if not text.isascii()), 20)
    samples = list(dict.fromkeys(map(_excerpt, dependent)))[:3]
    note = f"{name} is read as {ENCODINGS[encoding]}"
    return f"{note}, which gives {', '.join(samples)}. {IF_WRONG}" if samples else f"{note}."


def _excerpt(text: str) -> str:
    first = next(index for index, letter in enumerate(text) if not letter.isascii())
    return f"“{' '.join(text[max(first - 20, 0) :][:50].split())}”"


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
def open_text(name: str, encoding: str = "") -> Iterator[TextIO]:
    """Open a text file of any length in bounded memory, whatever its encoding and line ends."""
    with ExitStack() as stack:
        file: Any = stack.enter_context(open_bytes(name))
        if what := binary_kind(file.peek(_BLOCK)):
            raise Problem(f"{name} is {what}, not text: give the plain text file instead.")
        if not file.seekable():  # a pipe cannot be read twice
            pipe, file = file, stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(pipe, file)
            file.seek(0)
        start = file.tell()
        encoding = encoding or encoding_of(file)
        file.seek(start)
        yield io.TextIOWrapper(file, "utf_8_sig" if encoding == "utf_8" else encoding, "replace")
