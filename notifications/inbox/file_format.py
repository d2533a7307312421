"""Splits a file of saved notifications into message bodies."""

from collections.abc import Iterable, Iterator
from typing import TextIO

from sellerhub.lenient_json import Node

LONGEST_LINE = 8 * 2**20  # characters; SQS allows a message 1 MiB


def lines_of(file: TextIO, too_long: list[int]) -> Iterator[str]:
    """Yield the file's lines. An over-long line is skipped, and its number added to `too_long`."""
    for number, line in enumerate(iter(lambda: file.readline(LONGEST_LINE), ""), 1):
        if len(line) < LONGEST_LINE or line.endswith("\n"):
            yield line
            continue
        too_long.append(number)
        while line and not line.endswith("\n"):
            line = file.readline(LONGEST_LINE)


def bodies(lines: Iterable[str]) -> Iterator[str]:
    """Yield one body for each line, or for each JSON object that is spread over several lines."""
    stripped = (line.rstrip("\r\n").lstrip("\ufeff") for line in lines)
    object_lines: list[str] = []
    size = 0
    for line in _unwrap_arrays(line for line in stripped if line.strip(" \t\x00\x1a")):
        size = size + len(line) if object_lines else 0
        if object_lines and (line.startswith("{") or size > LONGEST_LINE):
            yield from object_lines
            object_lines = []
        if not object_lines and line.rstrip() != "{":
            yield (line.endswith(",") and _as_json(line)) or line
            continue
        object_lines.append(line)
        if line.rstrip() in ("}", "},"):
            yield from _bodies_in_object(object_lines)
            object_lines = []
    yield from object_lines


def _unwrap_arrays(lines: Iterator[str]) -> Iterator[str]:
    """Yield the lines of an array's members without the array. A one-line array is one message."""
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


def _bodies_in_object(lines: list[str]) -> list[str]:
    """Return the bodies in an object that spans these lines, or the lines if it is not JSON."""
    if not (text := _as_json("\n".join(lines))):
        return lines
    # What `aws sqs receive-message` prints.
    received = [one["Body"].value for one in Node.parse(text)["Messages"]]
    return [body for body in received if isinstance(body, str)] or [text]
