"""The django-ninja API, with every export and every registered router."""

import functools
import json
import re
from collections.abc import Iterator
from typing import Any, NoReturn

from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.utils.module_loading import import_string
from ninja import NinjaAPI
from ninja.errors import HttpError, ValidationError
from ninja.parser import Parser

from sellerhub import __version__
from sellerhub.api import callers, reads, registry
from sellerhub.api.errors import ApiError, invalid
from sellerhub.api.operations import json_body

PREFIX = "/api/v1/"
DESCRIPTION = (
    "Send “Authorization: Bearer TOKEN” with every request. A token may make "
    f"{callers.REQUESTS_A_MINUTE} requests a minute. Money is a string, times are in UTC, and "
    "unknown is null. Later releases may add keys and states."
)


class _Parser(Parser):
    def parse_body(self, request: HttpRequest) -> Any:
        return json_body(request)


api = NinjaAPI(
    title="SellerHub API",
    version=__version__,
    description=DESCRIPTION,
    parser=_Parser(),
    openapi_url=None,  # both are served without a token, and so not through the gateway
    docs_url=None,
)
_routers = [*map(import_string, registry.ROUTERS), reads.router()]
for _router in _routers:
    api.add_router("", _router)


def _raise_as_api_error(request: HttpRequest, error: Any) -> NoReturn:
    """Word django-ninja's own errors, and leave every error to the gateway."""
    if isinstance(error, ValidationError):
        # Each location starts with its source, and a body's goes on with the argument's name.
        for fault in error.errors:
            fault["loc"] = fault["loc"][2 if fault["loc"][0] == "body" else 1 :]
        raise invalid(error.errors)
    raise error.__cause__ if isinstance(error, HttpError) and error.__cause__ else error


for _kind in (Exception, HttpError, ValidationError):
    api.add_exception_handler(_kind, _raise_as_api_error)

_patterns = api.urls[0]


@functools.cache
def document() -> dict[str, Any]:
    """The OpenAPI document. Each operation's security requirement names its scope."""
    made: dict[str, Any] = json.loads(json.dumps(api.get_openapi_schema(path_prefix=PREFIX)))
    made["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    for router in _routers:
        for route, view in router.path_operations.items():
            for operation in view.operations:
                auth = operation.auth_callbacks[0] if operation.auth_callbacks else router.auth
                described = made["paths"][PREFIX + route.lstrip("/")][operation.methods[0].lower()]
                described["security"] = [{"token": [auth.scope.value]}]
    return made


def run(request: HttpRequest, route: str) -> HttpResponse:
    """Run the operation at this route, which is the part of the path after the prefix."""
    matches = [match for one in _patterns if (match := one.resolve(route.removesuffix("/")))]
    template = PREFIX + re.sub("<(.*?)>", r"{\1}", matches[0].route) if matches else ""
    if not (methods := document()["paths"].get(template)):
        raise ApiError(404, f"There is no such path: {PREFIX}docs lists them.")
    if not (operation := methods.get(str(request.method).lower())):
        allowed = ", ".join(methods).upper()
        raise ApiError(405, f"This path takes only {allowed}.", {"Allow": allowed})
    _require_known_parameters(request, operation)
    # Two routers can share a path, as reading and importing stock do, each with its own method.
    responses: Iterator[HttpResponse] = (match.func(request, **match.kwargs) for match in matches)
    return next(one for one in responses if not isinstance(one, HttpResponseNotAllowed))


def _require_known_parameters(request: HttpRequest, operation: dict[str, Any]) -> None:
    """A filter that was silently ignored would give rows that the caller did not ask for."""
    known = [one["name"] for one in operation["parameters"] if one["in"] == "query"]
    for name, values in request.GET.lists():
        if name not in known:
            takes = ", ".join(known) or "none"
            raise ApiError(400, f"{name[:80]}: There is no such parameter here. It takes {takes}.")
        if values[1:]:
            raise ApiError(400, f"{name}: Give it only once.")
