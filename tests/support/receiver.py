"""A loopback server that stands in for a chat service, or for shipping software."""

import json
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self.server.trickles:
            self._trickle()
            return
        if self.server.status == 200:
            self.server.received.append(body)
        self.send_response(self.server.status)
        self.end_headers()

    def _trickle(self):
        self.server.is_called.set()
        self.send_response(200)
        self.end_headers()
        with suppress(ConnectionError):
            while self.server.trickles:
                self.wfile.write(b" ")
                time.sleep(0.02)

    def log_message(self, *_):
        pass


@contextmanager
def chat_service():
    """While `trickles` is true, its replies never end."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.received, server.status = [], 200
        server.trickles, server.is_called = False, threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}/"
        server.address = f"json://user:hunter2@127.0.0.1:{server.server_port}/"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.trickles = False
            server.shutdown()
