import signal
import sys
from typing import Any
from urllib.parse import urlsplit

import waitress
from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser
from django.core.wsgi import get_wsgi_application


class Command(BaseCommand):
    help = "The web process alone. `serve` starts it; use `serve --only web` instead."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", required=True)
        parser.add_argument("--port", type=int, required=True)

    def handle(self, *args: Any, **options: Any) -> None:
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))  # waitress then finishes its requests
        waitress.serve(
            get_wsgi_application(),
            host=options["host"],
            port=options["port"],
            threads=8,
            connection_limit=1000,  # every open tab keeps a connection or two
            asyncore_use_poll=True,
            url_scheme=urlsplit(settings.PUBLIC_URL).scheme or "http",
            ident="SellerHub",
        )
