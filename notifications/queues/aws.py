"""Calls to AWS, each with a total deadline, and with errors turned into plain sentences."""

import functools
import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from sellerhub.errors import Problem
from sellerhub.text import clean

T = TypeVar("T")

CALLS_AT_ONCE = 100
THREAD_NAME = "aws-call"
DEADLINE_SECONDS = 10.0  # for finding credentials, and for any call that sets up or checks

_NO_CREDENTIALS = (
    "there are no AWS credentials: "
    "set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or store keys with the queue."
)
_MISSING_QUEUE_CODES = {
    "AWS.SimpleQueueService.NonExistentQueue",
    "QueueDoesNotExist",
    "InvalidAddress",
}
_BAD_KEY_CODES = {
    "ExpiredToken",
    "ExpiredTokenException",
    "InvalidClientTokenId",
    "InvalidSecurity",
    "InvalidSignatureException",
    "SignatureDoesNotMatch",
    "UnrecognizedClientException",
}


class AwsError(Problem):
    """A failed call to AWS. `is_transient` says that trying again later may work."""

    def __init__(self, text: str, *, code: str = "", is_transient: bool = False) -> None:
        super().__init__(clean(text))
        self.code = code
        self.is_transient = is_transient

    @property
    def is_missing_queue(self) -> bool:
        return self.code in _MISSING_QUEUE_CODES


@dataclass(frozen=True)
class Keys:
    """AWS access keys. If they are empty, boto3 looks for credentials in its usual places."""

    id: str = ""
    secret: str = field(default="", repr=False)


def call(doing: str, method: Callable[..., T], **parameters: object) -> T:
    """Call one method of a client, and raise AwsError if it fails or outlasts the deadline."""
    return Call(doing, functools.partial(method, **parameters), seconds=DEADLINE_SECONDS).result()


def client(service: str, region: str, keys: Keys) -> Any:
    """A boto3 client, kept for reuse, though never across a fork or a change of endpoint.

    Its methods have no total deadline, so use them only through `call` or `Call`.
    """
    return _client(service, region, keys, os.environ.get("AWS_ENDPOINT_URL"), os.getpid())


@functools.lru_cache(maxsize=32)
def _client(service: Any, region: str, keys: Keys, _endpoint: str | None, _pid: int) -> Any:
    # Imported here because it is slow to load, and most commands never need it.
    import boto3
    from botocore.config import Config

    with _translating_errors("read the AWS settings"):
        session = boto3.Session(keys.id or None, keys.secret or None, region_name=region)
    # Without stored keys, boto3 may ask a program or a service for them, which can hang too.
    if not call("get AWS credentials", session.get_credentials):
        raise AwsError(f"Cannot call AWS, because {_NO_CREDENTIALS}")
    retries: Any = {"mode": "standard", "total_max_attempts": 2}
    # The read time-out has to outlast a long poll of 20 s.
    config = Config(
        connect_timeout=5, read_timeout=30, retries=retries, max_pool_connections=CALLS_AT_ONCE
    )
    with _translating_errors("read the AWS settings"):
        return session.client(service, config=config)


class Call(Generic[T]):
    """A call to AWS that runs in its own thread, so that the caller can stop waiting for it.

    boto3 has no limit on a whole call, so a reply that trickles in would block the caller for ever.
    """

    def __init__(self, doing: str, work: Callable[[], T], *, seconds: float) -> None:
        self._doing, self._deadline = doing, time.monotonic() + seconds
        self._outcome: futures.Future[T] = futures.Future()
        threading.Thread(target=self._run, args=[work], name=THREAD_NAME, daemon=True).start()

    def _run(self, work: Callable[[], T]) -> None:
        try:
            with _translating_errors(self._doing):
                self._outcome.set_result(work())
        except Exception as error:
            self._outcome.set_exception(error)

    def wait(self) -> None:
        futures.wait([self._outcome], self._deadline - time.monotonic())

    def result(self) -> T:
        self.wait()
        if not self._outcome.done():
            raise AwsError(
                f"Cannot {self._doing}, because AWS did not finish its reply: try again later.",
                is_transient=True,
            )
        return self._outcome.result()


@contextmanager
def _translating_errors(doing: str) -> Iterator[None]:
    """Turn boto3's errors into AwsError.

    `doing` completes the sentence "Cannot ...", as in "read the queue orders".
    """
    from botocore import exceptions, parsers

    try:
        yield
    except exceptions.ClientError as error:
        raise _refusal(doing, error.response) from None
    except (exceptions.NoCredentialsError, exceptions.PartialCredentialsError):
        raise AwsError(f"Cannot {doing}, because {_NO_CREDENTIALS}") from None
    except (exceptions.ConnectionError, exceptions.HTTPClientError, parsers.ResponseParserError):
        raise AwsError(
            f"Cannot {doing}, because AWS could not be reached: check this machine's network.",
            is_transient=True,
        ) from None
    except exceptions.BotoCoreError as error:
        cause = " ".join(str(error).split())
        raise AwsError(f"Cannot {doing} ({cause}): check the AWS settings.") from None


def _refusal(doing: str, response: Any) -> AwsError:
    code = response.get("Error", {}).get("Code", "")
    status = response.get("ResponseMetadata", {}).get("HTTPStatusCode", 0)
    is_transient = status >= 500 or "Throttl" in code
    if code in _MISSING_QUEUE_CODES:
        why = ", because it does not exist: check its URL and region, or create it"
    elif code in _BAD_KEY_CODES:
        why = f", because AWS refused the credentials ({code}): replace them"
    elif "AccessDenied" in code or (status == 403 and code in ("", "403")):
        why = ", because AWS denied access: give these AWS credentials the right to do so"
    else:
        message = " ".join(response.get("Error", {}).get("Message", "").split())[:300]
        remedy = "try again later" if is_transient else "correct what AWS names"
        why = f" ({f'{code} {message}'.strip().rstrip('.')}): {remedy}"
    return AwsError(f"Cannot {doing}{why}.", code=code, is_transient=is_transient)
