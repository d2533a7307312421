"""One HTTP exchange with Amazon, failing with the errors that the rest of the client uses."""

from typing import Any

from sellerhub import http
from sellerhub.spapi import errors

_ERRORS: dict[type[http.ExchangeFailed], type[errors.SpApiError]] = {
    http.Unreachable: errors.Unreachable,
    http.NoReply: errors.NoReply,
    http.ReplyTooLarge: errors.BadReply,
}


def exchange(method: str, url: str, *, until: float, **options: Any) -> http.Reply:
    try:
        return http.exchange(method, url, until=until, **options)
    except http.ExchangeFailed as failure:
        raise _ERRORS[type(failure)](failure.detail, request_id=failure.request_id) from None
