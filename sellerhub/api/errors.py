"""The errors that the API replies with. Each has the body `{"error": "..."}`."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

from django.http import JsonResponse

logger = logging.getLogger(__name__)

MOST_FAULTS_NAMED = 10


class ApiError(Exception):
    """Ends a request with a status. Any `Problem` that a write raises ends it with 409."""

    def __init__(self, status: int, text: str, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(text)
        self.status, self.headers = status, dict(headers or {})

    def response(self) -> JsonResponse:
        return JsonResponse({"error": str(self)}, status=self.status, headers=self.headers)


def unavailable(error: Exception) -> ApiError:
    """Log a temporary error of the database, and ask for the request again."""
    logger.warning("The database failed an API request: %s", error)
    text = "The database is busy or out of reach: send the same request again."
    return ApiError(503, text, {"Retry-After": "5"})


def invalid(faults: Sequence[Mapping[str, Any]]) -> ApiError:
    """Word pydantic's faults, each after its field: “lines[0].accepted: ...”."""
    sentences = []
    for fault in faults[:MOST_FAULTS_NAMED]:
        steps = (f"[{one}]" if isinstance(one, int) else f".{one[:80]}" for one in fault["loc"])
        text = fault["msg"].removeprefix("Value error, ")
        if fault["type"] == "extra_forbidden":
            text = "There is no such field"
        sentences.append(f"{''.join(steps).lstrip('.') or 'body'}: {text}.")
    return ApiError(400, " ".join(sentences))
