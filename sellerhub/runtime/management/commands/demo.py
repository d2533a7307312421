import io
import secrets
import threading
from typing import Any
from urllib.parse import urlsplit

import requests
from django.conf import settings
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandParser

from sellerhub.accounts.enrolment import enrol
from sellerhub.dashboard.registry import DEMO_STEPS
from sellerhub.errors import Problem
from sellerhub.runtime import serving, supervisor
from sellerhub.runtime.demo import HOST
from sellerhub.spapi.tokens import Credentials
from sellerhub.staff.models import User

DEFAULT_PORT = 8000
USERNAME = "demo"


class Command(BaseCommand):
    help = "Run everything against the simulator, with sample data that is discarded at the end."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, help=f"default: the first free from {DEFAULT_PORT}")

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.DEMO:
            raise Problem("The demo needs its own environment: start it with ./run demo.")
        port = options["port"] or DEFAULT_PORT
        while not options["port"] and serving.is_listening(HOST, port):
            port += 1
        serving.require_port(HOST, port)
        simulator_port = urlsplit(settings.SPAPI_URL).port or 0
        simulator = supervisor.Child(
            "simulator", "simulator", f"--port={simulator_port}", "--demo", "--attached"
        )
        password = secrets.token_hex(6)
        with supervisor.stop_signal() as stop:
            try:
                simulator.keep_running()
                self.stderr.write("Setting up the demo ...", style_func=str)
                call_command("migrate", verbosity=0)
                _wait_for(simulator, simulator_port, stop)
                if not stop.is_set():
                    _load_sample_data(password, serving.local_url(HOST, port))
                serving.supervise(
                    serving.PROCESSES,
                    host=HOST,
                    port=port,
                    stop=stop,
                    when_ready=lambda: self._announce(port, password),
                    grace=5,
                )
            finally:
                supervisor.stop_all([simulator], grace=2)

    def _announce(self, port: int, password: str) -> None:
        self.stdout.write(
            f"\nThe demo is at {serving.local_url(HOST, port)}/\n\n"
            f"  Username: {USERNAME}\n  Password: {password}\n\n"
            "Amazon is simulated on this machine. Ctrl-C stops everything and discards the data."
        )
        self.stdout.flush()


def _wait_for(simulator: supervisor.Child, port: int, stop: threading.Event) -> None:
    while not serving.is_listening(HOST, port) and not stop.wait(0.05):
        if not simulator.is_running:
            raise Problem("The simulator did not start: see its message above.")


def _load_sample_data(password: str, url: str) -> None:
    """Set up the simulator's accounts and queue as a real user would, and add the sample data."""
    User.objects.create_superuser(USERNAME, password=password)
    setup = requests.get(f"{settings.SPAPI_URL}/simulator/setup", timeout=30).json()
    for account in setup["accounts"]:
        enrol(
            name=account["name"],
            kind=account["kind"],
            region="na",
            partner_id=account["id"],
            credentials=Credentials(
                setup["client_id"], setup["client_secret"], account["refresh_token"]
            ),
        )
    quietly = {"stdout": io.StringIO(), "stderr": io.StringIO()}
    call_command("add_queue", setup["queue_url"], **quietly)
    call_command("sync", **quietly)
    for step in DEMO_STEPS:
        step(setup | {"url": url})
