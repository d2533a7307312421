"""Makes one HTTP request under a total deadline, and reports whether it was sent.

The time-out of `requests` applies to each read, so a very slow reply never times out. It also
raises the same ConnectionError before and after sending. This module solves both by keeping hold of
the socket.
"""

import contextlib
import functools
import os
import socket
import threading
import time
from dataclasses import dataclass, field
from typing import Any

import requests
from requests.adapters import HTTPAdapter
from urllib3.connection import HTTPConnection

from sellerhub import __version__
from sellerhub.lenient_json import Node
from sellerhub.text import as_key

LARGEST_REPLY = 64 * 2**20
CONNECT_SECONDS = 10.0
USER_AGENT = f"SellerHub/{__version__} (Language=Python)"

_FAILURES = (
    (requests.Timeout, "timed out"),
    (requests.exceptions.SSLError, "TLS failed"),
    (requests.exceptions.ProxyError, "the proxy failed"),
    (requests.ConnectionError, "the connection failed"),
    (requests.exceptions.ChunkedEncodingError, "the connection broke off"),
)
_thread = threading.local()


class ExchangeFailed(Exception):
    """No complete reply arrived. `detail` says why, and never quotes the request."""

    def __init__(self, detail: str, *, request_id: str = "") -> None:
        super().__init__(detail)
        self.detail, self.request_id = detail, request_id


class Unreachable(ExchangeFailed):
    """The request was not sent."""


class NoReply(ExchangeFailed):
    """The request may have been sent, but no complete reply arrived."""


class ReplyTooLarge(ExchangeFailed):
    """The reply was larger than `LARGEST_REPLY`, and was not read to its end."""


@dataclass(frozen=True)
class Reply:
    status: int
    request_id: str
    body: Node  # empty if there was none, or if it was not JSON
    has_content: bool
    content: bytes = field(default=b"", repr=False)


class _Watch:
    """The socket of the current request, which a timer shuts down at the deadline."""

    def __init__(self) -> None:
        self.socket: socket.socket | None = None
        self.expired = False

    def expire(self) -> None:
        self.expired = True
        if self.socket is not None:
            with contextlib.suppress(OSError):
                socket.socket.shutdown(self.socket, socket.SHUT_RDWR)


class _Watched(HTTPConnection):
    """A connection that records its socket in the thread's `_Watch` just before it sends."""

    def request(self, *args: Any, **kwargs: Any) -> None:
        if self.sock is None:
            self.connect()
        _thread.watch.socket = self.sock
        if _thread.watch.expired:
            _thread.watch.socket = None
            raise TimeoutError
        super().request(*args, **kwargs)


@functools.cache
def _watched(base: type) -> type:
    return base if issubclass(base, _Watched) else type(base.__name__, (_Watched, base), {})


class _Adapter(HTTPAdapter):
    def get_connection_with_tls_context(self, *args: Any, **kwargs: Any) -> Any:
        pool: Any = super().get_connection_with_tls_context(*args, **kwargs)
        pool.ConnectionCls = _watched(pool.ConnectionCls)
        return pool


def _session() -> requests.Session:
    # A forked worker must not share its parent's sockets.
    if getattr(_thread, "pid", None) != os.getpid():
        _thread.pid, _thread.session = os.getpid(), requests.Session()
        _thread.session.headers["user-agent"] = USER_AGENT
        for scheme in ("http://", "https://"):
            _thread.session.mount(scheme, _Adapter())
    session: requests.Session = _thread.session
    return session


def exchange(method: str, url: str, *, until: float, fresh: bool = False, **options: Any) -> Reply:
    """Send the request once, with no retry. `until` is a deadline on the monotonic clock.

    `fresh` opens a new connection. Use it for writes: if the server has just closed a reused
    connection, nobody can tell whether the write arrived.
    """
    seconds_left = until - time.monotonic()
    if seconds_left <= 0:
        raise Unreachable("the time for this call ran out")
    session = _session()
    if fresh:
        session.close()
    watch = _thread.watch = _Watch()
    timer = threading.Timer(seconds_left, watch.expire)
    timer.daemon = True
    timer.start()
    try:
        with session.request(
            method,
            url,
            timeout=(min(seconds_left, CONNECT_SECONDS), seconds_left),
            allow_redirects=False,  # a redirect would carry the token to another host
            stream=True,
            **options,
        ) as response:
            reply = _read(response)
    except requests.RequestException as error:
        # The exception's own text may quote headers, so only its kind is passed on.
        kinds = (words for kind, words in _FAILURES if isinstance(error, kind))
        what = "timed out" if watch.expired else next(kinds, type(error).__name__)
        raise (Unreachable if watch.socket is None else NoReply)(what) from None
    finally:
        timer.cancel()
    if watch.expired:
        raise NoReply("timed out", request_id=reply.request_id)
    return reply


def _read(response: requests.Response) -> Reply:
    request_id = as_key(response.headers.get("x-amzn-RequestId", ""))
    content = bytearray()
    for chunk in response.iter_content(2**16):
        content += chunk
        if len(content) > LARGEST_REPLY:
            raise ReplyTooLarge("it is larger than 64 MB", request_id=request_id)
    try:
        body = Node.parse(bytes(content))
    except ValueError:
        body = Node()
    return Reply(response.status_code, request_id, body, bool(content), bytes(content))
