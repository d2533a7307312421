"""The HTTP server. It listens on loopback and nowhere else."""

import contextlib
import json
import sys
import threading
import time
import uuid
from collections.abc import Iterator
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from simulator.wire import Reply, Request
from simulator.world import Drop, Trickle, World

HOST = "127.0.0.1"


class Server(ThreadingHTTPServer):
    request_queue_size = 128
    delay = 0.0  # seconds added to each call, as a network would

    def __init__(self, port: int = 0) -> None:
        super().__init__((HOST, port), _Handler)
        self.url = f"http://{HOST}:{self.server_port}"
        self.world = World(self.url)

    def reset(self) -> World:
        """Start again with an empty world, ending the long polls of the old one."""
        with self.world.lock:
            self.world.sqs.is_closing = True
            self.world.lock.notify_all()
        self.world = World(self.url)
        return self.world

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):  # a client may leave at any time
            super().handle_error(request, client_address)


@contextlib.contextmanager
def running(port: int = 0) -> Iterator[Server]:
    with Server(port) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
            server.reset()


class _Handler(BaseHTTPRequestHandler):
    server: Server
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def _serve(self) -> None:
        url = urlsplit(self.path)
        headers = {name.lower(): value for name, value in self.headers.items()}
        body = self.rfile.read(int(headers.get("content-length", 0)))
        request = Request(self.command, url.path, dict(parse_qsl(url.query)), headers, body)
        time.sleep(self.server.delay)
        try:
            self._send(self.server.world.handle(request))
        except Drop:
            self.close_connection = True
        except Trickle:
            self._start(Reply(200), length=2**30)
            world = self.server.world
            # Or until the client gives up.
            while world is self.server.world and world.faults.any_on():
                self.wfile.write(b" ")
                time.sleep(0.05)
            self.close_connection = True

    do_GET = do_POST = do_PUT = do_DELETE = _serve  # noqa: N815

    def _start(self, reply: Reply, *, length: int) -> None:
        self.send_response(reply.status)
        kind = "text/html" if isinstance(reply.body, bytes) else "application/json"
        standard = {"Content-Type": kind, "x-amzn-RequestId": str(uuid.uuid4())}
        for name, value in (standard | reply.headers | {"Content-Length": str(length)}).items():
            self.send_header(name, value)
        self.end_headers()

    def _send(self, reply: Reply) -> None:
        body = reply.body if isinstance(reply.body, bytes) else json.dumps(reply.body).encode()
        self._start(reply, length=len(body))
        self.wfile.write(body)

    def log_message(self, *args: Any) -> None:
        """Tests read the world's exchanges instead."""
