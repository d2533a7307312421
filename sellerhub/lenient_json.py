"""Reads JSON from other systems without relying on its shape.

Amazon's messages do not always follow Amazon's schemas, so a missing or invalid value reads as ""
or None instead of raising. Everything returned can be stored in both databases.
"""

import json
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from decimal import Decimal, InvalidOperation

from sellerhub.text import KEY_LENGTH, as_key, clean

LARGEST_INTEGER = 2**31 - 1

_UNIX_TIME = re.compile(r"\d{9,}(\.\d+)?")
_DECODER = json.JSONDecoder(parse_float=Decimal, strict=False)


def parse_time(text: str) -> datetime | None:
    """Read ISO 8601, or a Unix time in seconds or milliseconds. No zone means UTC."""
    try:
        if _UNIX_TIME.fullmatch(text):
            number = float(text)
            moment = datetime.fromtimestamp(number / 1000 if number > 1e11 else number, UTC)
        else:
            moment = datetime.fromisoformat(text.upper())
            moment = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError, OSError):
        return None
    # Years 1 and 9999 are other systems' "no date", and overflow when a zone is applied.
    return moment if 1970 <= moment.year < 9000 else None


class Node:
    """A JSON value whose keys are found in any letter case."""

    __slots__ = ("_folded", "value")

    def __init__(self, value: object = None) -> None:
        self.value = value
        self._folded: dict[str, object] | None = None

    @classmethod
    def parse(cls, text: str | bytes) -> "Node":
        """Raises ValueError if the text is not JSON."""
        if isinstance(text, bytes):
            text = text.decode(json.detect_encoding(text), "surrogatepass")
        try:
            return cls(_DECODER.decode(text))
        except RecursionError:
            raise ValueError("it is nested too deeply") from None
        except InvalidOperation:
            raise ValueError("it holds a number that is out of range") from None

    def __getitem__(self, key: str) -> "Node":
        if not isinstance(self.value, dict):
            return _MISSING
        if (exact := self.value.get(key)) is not None:
            return Node(exact)
        if self._folded is None:
            self._folded = {name.lower(): value for name, value in self.value.items()}
        return Node(self._folded.get(key.lower()))

    def __iter__(self) -> Iterator["Node"]:
        """Iterate over a list's members. A single value is treated as a list of one."""
        if isinstance(self.value, list):
            return map(Node, self.value)
        return iter([self] if self else [])

    def __bool__(self) -> bool:
        return self.value is not None

    @property
    def is_object(self) -> bool:
        return isinstance(self.value, dict)

    def fields(self) -> Iterator[tuple[str, "Node"]]:
        if isinstance(self.value, dict):
            for name, value in self.value.items():
                yield clean(name), Node(value)

    def text(self) -> str:
        if isinstance(self.value, str):
            return clean(self.value).strip()
        return str(self.value) if type(self.value) in (int, Decimal) else ""

    def key(self) -> str:
        text = self.text()
        return text if len(text) <= KEY_LENGTH else as_key(text)

    def decimal(self) -> Decimal | None:
        try:
            number = Decimal(self.text())
        except InvalidOperation:
            return None
        return number if number.is_finite() and abs(number.adjusted()) < 15 else None

    def integer(self) -> int | None:
        if type(self.value) is int and abs(self.value) <= LARGEST_INTEGER:
            return self.value
        number = self.decimal()
        if number is None or number != int(number) or abs(number) > LARGEST_INTEGER:
            return None
        return int(number)

    def flag(self) -> bool | None:
        if isinstance(self.value, bool):
            return self.value
        return {"true": True, "false": False}.get(self.text().lower())

    def time(self) -> datetime | None:
        text = self.text()
        return parse_time(text) if text else None

    def dumps(self, *, indent: int | None = None) -> str:
        """Serialise the value as JSON, for display or for hashing."""
        text = json.dumps(self.value, default=float, indent=indent, ensure_ascii=False)
        return clean(text)


_MISSING = Node()
