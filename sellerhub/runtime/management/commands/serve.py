import argparse
import logging
import os
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandParser

from sellerhub.runtime import serving, supervisor
from sellerhub.staff import invitations


def _processes(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    if not set(names) <= set(serving.PROCESSES):
        raise argparse.ArgumentTypeError(f"use any of {','.join(serving.PROCESSES)}")
    return names


def _seconds(text: str) -> int:
    if not text.isdecimal() or not 10 <= int(text) <= 86_400:
        raise argparse.ArgumentTypeError("use a whole number from 10 to 86400")
    return int(text)


class Command(BaseCommand):
    help = "Migrate, then run and supervise the web, queue and worker processes."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
        parser.add_argument("--port", type=int, default=8000, help="default: %(default)s")
        parser.add_argument(
            "--only",
            type=_processes,
            default=serving.PROCESSES,
            metavar="web,queue,worker",
            help="run these processes alone (default: all three)",
        )
        parser.add_argument(
            "--stuck-after",
            type=_seconds,
            default=serving.STUCK_AFTER_SECONDS,
            metavar="SECONDS",
            help="restart a process that has done nothing for this long (default: %(default)s)",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        if options["verbosity"] > 1:
            supervisor.logger.setLevel(logging.INFO)
        names, host, port = options["only"], options["host"], options["port"]
        if "web" in names:
            serving.require_port(host, port)
            os.environ["SELLERHUB_HOSTS"] = ",".join([*settings.ALLOWED_HOSTS, host])
        call_command("migrate", verbosity=0)
        url = settings.PUBLIC_URL or serving.local_url(host, port)
        with supervisor.stop_signal() as stop:
            serving.supervise(
                names,
                host=host,
                port=port,
                stop=stop,
                stuck_after=options["stuck_after"],
                when_ready=lambda: self._announce(names, url),
            )

    def _announce(self, names: list[str], url: str) -> None:
        where = f" at {url}/" if "web" in names else ""
        self.stdout.write(f"SellerHub is running ({', '.join(names)}){where}")
        if "web" in names and (path := invitations.invite()):
            self.stdout.write(f"Create the first user with this one-time link: {url}{path}")
        self.stdout.flush()
