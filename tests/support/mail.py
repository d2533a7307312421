"""A loopback server that stands in for a mail server."""

import base64
import email
import email.policy
import threading
from contextlib import contextmanager
from socketserver import StreamRequestHandler, ThreadingTCPServer


class _Handler(StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 here\r\n")
        for line in self.rfile:
            self.wfile.write(self._answer(*line.split()) + b"\r\n")

    def _answer(self, verb, *words):
        match verb.upper():
            case b"EHLO":
                return b"250-here\r\n250 AUTH PLAIN"
            case b"AUTH":
                self.server.sign_ins.append(base64.b64decode(words[1]).decode().split("\0")[1:])
                return b"235 ok"
            case b"RCPT" if any(one.encode() in words[0] for one in self.server.refuses):
                return b"550 no such mailbox"
            case b"DATA":
                self.wfile.write(b"354 go on\r\n")
                text = b"".join(iter(self.rfile.readline, b".\r\n"))
                mail = email.message_from_bytes(text, policy=email.policy.default)
                self.server.received.append(mail)
        return b"250 ok"


@contextmanager
def mail_server():
    with ThreadingTCPServer(("127.0.0.1", 0), _Handler) as server:
        server.received, server.sign_ins, server.refuses = [], [], []
        server.address = f"127.0.0.1:{server.server_address[1]}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()
