"""The `add_shipstation` command."""

from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from sellerhub.accounts import prompting
from sellerhub.accounts.models import Account
from shipstation.connecting import checkup, enrolment


class Command(BaseCommand):
    help = (
        "Connect a seller account to ShipStation, or give it a new key or other stores. Secrets "
        "come from SHIPSTATION_API_KEY and SHIPSTATION_API_SECRET, or a prompt."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--account", metavar="NAME", required=True, help="a seller account")
        parser.add_argument(
            "--store",
            metavar="ID",
            type=int,
            action="append",
            help="a store's id; may be repeated; default: all its Amazon stores",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        account = Account.objects.named(options["account"])
        enrolment.require_seller(account)
        key = prompting.secret("SHIPSTATION_API_KEY", "API key")
        secret = prompting.secret("SHIPSTATION_API_SECRET", "API secret")
        connection = enrolment.connect(account, key, secret, store_ids=options["store"] or ())
        for warning in checkup.warnings(connection):
            self.stderr.write(f"Warning: {warning.text} {warning.fix}")
        self.stdout.write(
            f"Connected {connection}: {enrolment.store_names(connection)}.\n"
            "Holds are placed and checked while serve or sync runs."
        )
