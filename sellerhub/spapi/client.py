"""The API client: access tokens, rate limits, deadlines and retries."""

import random
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Protocol
from urllib.parse import quote

from sellerhub.http import Reply
from sellerhub.spapi import errors, tokens, transport

DEADLINE_SECONDS = 30.0
READ_TRIES = 4
FIRST_BACKOFF_SECONDS = 0.5


@dataclass(frozen=True)
class Operation:
    """One operation of the API, with its documented rate limit."""

    name: str
    method: str
    path: str
    rate: float  # calls a second
    burst: int
    scope: str = ""  # set for a grantless operation
    # Retry this write after a 429, which proves that nothing happened. Set it for writes that do
    # not go through the outbox.
    retries_when_throttled: bool = False

    @property
    def writes(self) -> bool:
        return self.method != "GET"


class Limiter(Protocol):
    def reserve(self, operation: Operation, *, longest_wait: float) -> float:
        """Reserve a call, and return the seconds to wait before making it, or raise Throttled."""

    def drain(self, operation: Operation) -> None:
        """Empty the bucket, because Amazon has answered 429."""

    def note_failure(self, operation: Operation, error: errors.SpApiError) -> None:
        """Record a failed attempt, even one that is then retried."""


def retry_delay(error: errors.SpApiError, *, writes: bool, tries: int) -> float | None:
    """Seconds to wait before the next try, or None to give up."""
    if isinstance(error, errors.TokenExpired | errors.TokenInvalid):
        return 0.0 if tries == 1 else None  # it proves that nothing happened, even for a write
    if writes:
        return None
    if isinstance(error, errors.InvalidInput):
        limit = 2  # Amazon sometimes answers a valid request with a temporary 400
    elif error.may_have_acted or isinstance(error, errors.Throttled | errors.Unreachable):
        limit = READ_TRIES
    else:
        return None
    return random.uniform(0, FIRST_BACKOFF_SECONDS * 2 ** (tries - 1)) if tries < limit else None


def timestamp(moment: datetime) -> str:
    return moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


@dataclass(frozen=True, kw_only=True)
class Client:
    credentials: tokens.Credentials
    api_url: str
    token_url: str
    limiter: Limiter
    deadline: float = DEADLINE_SECONDS  # for a whole call, waits and retries included
    booked: Operation | None = None  # its first try has already waited for the rate limit

    def book(self, operation: Operation) -> "Client":
        """Wait for the rate limit now, and return a client that makes that one call at once."""
        self._wait_for_limit(operation, time.monotonic() + self.deadline, None)
        return replace(self, booked=operation)

    def check_credentials(self) -> None:
        """Ask Amazon for a new access token, and raise if it gives none."""
        grant = tokens.Grant(self.token_url, self.credentials)
        tokens.forget(grant)
        tokens.access_token(grant, until=time.monotonic() + self.deadline)

    def call(
        self,
        operation: Operation,
        *path_parts: str,
        query: Mapping[str, str] | None = None,
        body: object = None,
    ) -> Reply:
        until = time.monotonic() + self.deadline
        path = operation.path.format(*(quote(part, safe="") for part in path_parts))
        grant = tokens.Grant(self.token_url, self.credentials, operation.scope)
        tries = 0
        refusal: errors.InvalidInput | None = None
        while True:
            tries += 1
            if tries > 1 or operation != self.booked:
                self._wait_for_limit(operation, until, refusal)
            try:
                reply = transport.exchange(
                    operation.method,
                    self.api_url.rstrip("/") + path,
                    until=until,
                    fresh=operation.writes,
                    headers={"x-amz-access-token": tokens.access_token(grant, until=until)},
                    params=query,
                    json=body,
                )
                return _checked(reply)
            except errors.SpApiError as error:
                self.limiter.note_failure(operation, error)
                refusal = error if isinstance(error, errors.InvalidInput) else None
                if isinstance(error, errors.Throttled):
                    self.limiter.drain(operation)
                elif isinstance(error, errors.NotAuthorised):
                    tokens.forget(grant)
                is_safe_to_retry = operation.retries_when_throttled and isinstance(
                    error, errors.Throttled
                )
                delay = retry_delay(
                    error, writes=operation.writes and not is_safe_to_retry, tries=tries
                )
                if delay is None or time.monotonic() + delay >= until:
                    raise
                time.sleep(delay)

    def _wait_for_limit(
        self, operation: Operation, until: float, refusal: errors.InvalidInput | None
    ) -> None:
        """Wait for the rate limit. If it allows no retry after a 400, raise that 400.

        Otherwise a caller whose limit allows one call at a time would only ever see Throttled.
        """
        try:
            time.sleep(self.limiter.reserve(operation, longest_wait=(until - time.monotonic()) / 3))
        except errors.Throttled as throttled:
            raise refusal or throttled from None


def _checked(reply: Reply) -> Reply:
    has_only_errors = reply.body["errors"].value and not reply.body["payload"]
    if not 200 <= reply.status < 300 or has_only_errors:
        raise errors.from_reply(reply.status, reply.body, reply.request_id)
    if reply.has_content and not reply.body.is_object:
        raise errors.BadReply("it is not JSON", status=reply.status, request_id=reply.request_id)
    return reply
