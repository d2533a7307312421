"""Calls to the API: the token, the rate limit, the deadline, and when to try again."""

import random
import time
from collections.abc import Mapping
from dataclasses import dataclass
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
    name: str
    method: str
    path: str
    rate: float  # calls a second
    burst: int
    scope: str = ""  # set for a grantless operation
    # For a write that no outbox stands behind: a 429 proves that nothing happened.
    sits_out_throttling: bool = False

    @property
    def writes(self) -> bool:
        return self.method != "GET"


class Limiter(Protocol):
    def reserve(self, operation: Operation, *, longest_wait: float) -> float:
        """Book a call and say how long to wait for it, or raise Throttled."""

    def drain(self, operation: Operation) -> None:
        """Amazon answered 429, so its bucket is empty whatever ours says."""

    def note_failure(self, operation: Operation, error: errors.SpApiError) -> None:
        """Told of every try that fails, also of one that is then repeated."""


def retry_delay(error: errors.SpApiError, *, writes: bool, tries: int) -> float | None:
    """Seconds to wait before the next try, or None to give up."""
    if isinstance(error, errors.TokenExpired | errors.TokenInvalid):
        return 0.0 if tries == 1 else None  # it proves that nothing happened, even for a write
    if writes:
        return None
    if isinstance(error, errors.InvalidInput):
        limit = 2  # Amazon is known to answer a sound request with a passing 400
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

    def check_credentials(self) -> None:
        """Raise unless Amazon gives a token for them now."""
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
                is_harmless = operation.sits_out_throttling and isinstance(error, errors.Throttled)
                delay = retry_delay(error, writes=operation.writes and not is_harmless, tries=tries)
                if delay is None or time.monotonic() + delay >= until:
                    raise
                time.sleep(delay)

    def _wait_for_limit(
        self, operation: Operation, until: float, refusal: errors.InvalidInput | None
    ) -> None:
        """If the limit allows no second try after a 400, raise that 400.

        A caller that gets one call at a time would otherwise never learn of the refusal.
        """
        try:
            time.sleep(self.limiter.reserve(operation, longest_wait=(until - time.monotonic()) / 3))
        except errors.Throttled as throttled:
            raise refusal or throttled from None


def _checked(reply: Reply) -> Reply:
    failed_politely = reply.body["errors"].value and not reply.body["payload"]
    if not 200 <= reply.status < 300 or failed_politely:
        raise errors.from_reply(reply.status, reply.body, reply.request_id)
    if reply.has_content and not reply.body.is_object:
        raise errors.BadReply("it is not JSON", status=reply.status, request_id=reply.request_id)
    return reply
