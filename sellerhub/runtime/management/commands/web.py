import contextlib
import http.client
import signal
import sys
import threading
import time
from typing import Any
from urllib.parse import urlsplit

import waitress
from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser
from django.core.wsgi import get_wsgi_application

from sellerhub.runtime import serving, supervisor_link

PROBE_SECONDS = 3.0
# waitress reads the whole body before any sign-in is checked, by default up to 1 GiB.
LARGEST_REQUEST = 64 * 2**20


class Command(BaseCommand):
    help = "The web process alone. `serve` starts it; use `serve --only web` instead."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", required=True)
        parser.add_argument("--port", type=int, required=True)

    def handle(self, *args: Any, **options: Any) -> None:
        host, port = options["host"], options["port"]
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))  # waitress then finishes its requests
        application = without_head_bodies(get_wsgi_application())
        if supervisor_link.is_attached():
            threading.Thread(target=_pulse_while_answering, args=[host, port], daemon=True).start()
        waitress.serve(
            application,
            host=host,
            port=port,
            threads=8,
            connection_limit=1000,  # every open tab keeps a connection or two
            max_request_body_size=LARGEST_REQUEST,
            asyncore_use_poll=True,
            url_scheme=urlsplit(settings.PUBLIC_URL).scheme or "http",
            ident="SellerHub",
        )


def without_head_bodies(application: Any) -> Any:
    """Drop the body of a reply to HEAD, which neither Django nor waitress does.

    A client that keeps its connection would take that body for the start of its next reply.
    """

    def wrapped(environ: dict[str, Any], start_response: Any) -> Any:
        response = application(environ, start_response)
        if environ["REQUEST_METHOD"] != "HEAD":
            return response
        response.close()
        return []

    return wrapped


def _pulse_while_answering(host: str, port: int) -> None:
    """Send the supervisor a pulse each time that the server answers a request for a static file.

    That needs a free thread but no database, since a restart would not fix a database outage.
    """
    while True:
        probe = http.client.HTTPConnection(serving.reachable(host), port, timeout=30)
        with contextlib.closing(probe), contextlib.suppress(OSError, http.client.HTTPException):
            probe.request("HEAD", f"{settings.STATIC_URL}ui/icon.svg", None, {"Host": "localhost"})
            probe.getresponse()
            supervisor_link.pulse()
        time.sleep(PROBE_SECONDS)
