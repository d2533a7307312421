"""Requests and replies, and Amazon's way of writing errors and times."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

Json = dict[str, Any]
EUROPE = {"GB", "IE", "DE", "FR", "IT", "ES", "NL", "BE", "PL", "CZ", "SE", "AT"}


@dataclass
class Request:
    method: str
    path: str
    query: dict[str, str]
    headers: Mapping[str, str]  # names in lower case
    body: bytes
    parts: tuple[str, ...] = ()  # what the path's placeholders matched
    partner: str = ""  # whose token it carries; "" for a grantless one
    scope: str = ""  # of a grantless token

    def json(self) -> Json:
        try:
            value = json.loads(self.body)
        except ValueError:
            value = None
        if not isinstance(value, dict):
            raise invalid("The body is not a JSON object.")
        return value


@dataclass
class Reply:
    status: int
    body: object = None  # bytes go out as they are; anything else as JSON
    headers: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Route:
    operation: str
    method: str
    path: str
    handle: Callable[[Request], Reply]
    rate: float
    burst: int
    kind: str = ""  # who may call it: seller, vendor, grantless, anyone, or "" for a partner


class ApiError(Exception):
    def __init__(self, status: int, code: str, message: str, details: str = "") -> None:
        super().__init__(message)
        self.entry = {"code": code, "message": message, "details": details}
        self.reply = Reply(status, {"errors": [self.entry]})


def invalid(message: str) -> ApiError:
    return ApiError(400, "InvalidInput", message)


def not_found(message: str) -> ApiError:
    return ApiError(404, "NotFound", message)


def denied(details: str = "") -> ApiError:
    return ApiError(403, "Unauthorized", "Access to requested resource is denied.", details)


def now() -> datetime:
    return datetime.now(UTC)


def stamp(moment: datetime, *, precise: bool = False) -> str:
    spec = "milliseconds" if precise else "seconds"
    return moment.astimezone(UTC).isoformat(timespec=spec).replace("+00:00", "Z")


def parse_time(text: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise invalid(f"{text} is not a date in ISO 8601.") from None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
