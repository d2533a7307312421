"""The errors that the API replies with. Each has the body `{"error": "..."}`."""

from collections.abc import Mapping

from django.http import JsonResponse


class ApiError(Exception):
    """Ends a request with a status. Any `Problem` that a write raises ends it with 409."""

    def __init__(self, status: int, text: str, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(text)
        self.status, self.headers = status, dict(headers or {})

    def response(self) -> JsonResponse:
        return JsonResponse({"error": str(self)}, status=self.status, headers=self.headers)
