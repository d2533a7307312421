"""The message bodies in a file, as people save them."""

from collections.abc import Iterable, Iterator
from typing import TextIO

from sellerhub.lenient_json import Node

LONGEST_LINE = 8 * 2**20  # characters; SQS allows a message 1 MiB


def lines_of(file: TextIO, too_long: list[int]) -> Iterator[str]:
    """A line over the limit is passed over without being held, and its number is noted."""
    for number, line in enumerate(iter(lambda: file.readline(LONGEST_LINE), ""), 1):
        if len(line) < LONGEST_LINE or line.endswith("\n"):
            yield line
            continue
        too_long.append(number)
        while line and not line.endswith("\n"):
            line = file.readline(LONGEST_LINE)


def bodies(lines: Iterable[str]) -> Iterator[str]:
    """One body a line. An object or an array that is spread over lines is understood too."""
    tidy = (line.rstrip("\r\n").lstrip("\ufeff") for line in lines)
    held: list[str] = []
    size = 0
    for line in _out_of_arrays(line for line in tidy if line.strip(" \t\x00\x1a")):
        size = size + len(line) if held else 0
        if held and (line.startswith("{") or size > LONGEST_LINE):
            yield from held
            held = []
        if not held and line.rstrip() != "{":
            yield (line.endswith(",") and _as_json(line)) or line
            continue
        held.append(line)
        if line.rstrip() in ("}", "},"):
            yield from _spread_out(held)
            held = []
    yield from held


def _out_of_arrays(lines: Iterator[str]) -> Iterator[str]:
    """An array's members, as if they stood alone. An array on one line is one message."""
    for line in lines:
        if line.rstrip() != "[":
            yield line
            continue
        first = next(lines, "")
        # A stray bracket is followed by a whole message, with no indent and no comma.
        if not first.lstrip().startswith("{") or (first[0], first.rstrip()[-1]) == ("{", "}"):
            yield from filter(None, (line, first))
            continue
        indent, member = first[: first.index("{")], first
        while member and member.rstrip() != "]":
            yield member.removeprefix(indent)
            member = next(lines, "")


def _as_json(text: str) -> str:
    """The text without the comma that follows an array's member, or "" if that is no JSON."""
    text = text.rstrip().removesuffix(",")
    try:
        Node.parse(text)
    except ValueError:
        return ""
    return text


def _spread_out(lines: list[str]) -> list[str]:
    if not (text := _as_json("\n".join(lines))):
        return lines
    # What `aws sqs receive-message` prints.
    received = [one["Body"].value for one in Node.parse(text)["Messages"]]
    return [body for body in received if isinstance(body, str)] or [text]
