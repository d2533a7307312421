"""The field types and base classes from which the API's requests and replies are declared."""

import re
from datetime import UTC, date, datetime
from decimal import Decimal
from itertools import islice
from typing import Annotated, Any

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    WithJsonSchema,
    model_validator,
)

from sellerhub.lenient_json import LARGEST_INTEGER
from sellerhub.text import KEY_LENGTH, clean
from sellerhub.ui import moments

# In a query, the + of an offset arrives as a space unless it was escaped.
_TIME = re.compile(r"(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?)(Z|[-+ ]\d\d:\d\d)", re.ASCII)
# Times outside these overflow when a zone is applied.
_EARLIEST, _LATEST = datetime(1970, 1, 1, tzinfo=UTC), datetime(9000, 1, 1, tzinfo=UTC)
_MONEY = r"^[0-9]{1,12}(\.[0-9]{1,6})?$"


def _storable(value: object) -> object:
    if isinstance(value, str) and clean(value) != value:
        raise ValueError("It holds a NUL or half a surrogate pair")
    return value


def _whole(value: object) -> object:
    """Take 12.0 for 12, as JSON Schema does."""
    is_small = isinstance(value, Decimal) and value.adjusted() < 20
    return int(value) if isinstance(value, Decimal) and is_small and value == int(value) else value


def _time(value: object) -> datetime:
    if not (match := isinstance(value, str) and _TIME.fullmatch(value.upper())):
        raise ValueError(f"Write the time with its zone, like {moments.EXAMPLE}")
    moment = datetime.fromisoformat(match[1] + match[2].replace(" ", "+"))
    return min(max(moment, _EARLIEST), _LATEST)


def _day(value: object) -> date:
    if not (isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value)):
        raise ValueError("Write the date like 2027-01-31")
    return date.fromisoformat(value)


def _money(value: object) -> Decimal:
    if not (isinstance(value, str) and re.fullmatch(_MONEY, value)):
        raise ValueError('Write the amount as a string, like "12.50"')
    return Decimal(value)


def _flag(value: object) -> bool:
    if (text := str(value).lower()) not in ("true", "false"):
        raise ValueError("Write true or false")
    return text == "true"


Text = Annotated[
    str,
    Field(min_length=1, max_length=KEY_LENGTH, json_schema_extra={"pattern": r"^[^\u0000]*$"}),
    BeforeValidator(_storable),
]
Whole = Annotated[int, Field(strict=True, ge=0, le=LARGEST_INTEGER), BeforeValidator(_whole)]
SignedWhole = Annotated[
    int, Field(strict=True, ge=-LARGEST_INTEGER, le=LARGEST_INTEGER), BeforeValidator(_whole)
]
Day = Annotated[date, BeforeValidator(_day)]
Money = Annotated[
    Decimal, BeforeValidator(_money), WithJsonSchema({"type": "string", "pattern": _MONEY})
]
QueryFlag = Annotated[bool, BeforeValidator(_flag)]
# For a query, where a parameter can be left out but cannot be null.
QueryTime = Annotated[
    datetime | None,
    BeforeValidator(_time),
    WithJsonSchema({"type": "string", "format": "date-time"}),
]


class Body(BaseModel):
    """A JSON object in a request. An unknown key is refused, since it is probably misspelt."""

    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _drop_surplus_keys(cls, data: Any) -> Any:
        """Keep one unknown key to report. Reporting a million would take seconds."""
        if not isinstance(data, dict):
            raise ValueError("Send a JSON object")
        fields = cls.model_fields
        unknown = islice((key for key in data if key not in fields), 1)
        return {clean(key): data[key] for key in (*fields, *unknown) if key in data}


class Error(BaseModel):
    error: str = Field(description="What is wrong, and what to do about it.")
