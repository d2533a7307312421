from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from sellerhub.accounts import prompting
from sellerhub.accounts.enrolment import enrol
from sellerhub.accounts.models import AMAZON_KINDS, Account
from sellerhub.errors import Problem
from sellerhub.spapi.tokens import Credentials
from sellerhub.text import KEY_LENGTH


def _secret(variable: str, label: str) -> str:
    value = prompting.secret(
        variable, label, otherwise="an account that is fed from files takes --offline instead"
    )
    if not (value.isascii() and value.isprintable()):
        raise Problem(f"The {label} holds a character that Amazon's never do: copy it again.")
    return value


def _credentials() -> Credentials:
    client_id = _secret("LWA_CLIENT_ID", "LWA client id")
    if len(client_id) > KEY_LENGTH:
        raise Problem("The LWA client id is too long to be one: copy it again.")
    return Credentials(
        client_id,
        _secret("LWA_CLIENT_SECRET", "LWA client secret"),
        _secret("LWA_REFRESH_TOKEN", "refresh token"),
    )


class Command(BaseCommand):
    help = (
        "Add a seller or vendor account, or give one new credentials. Secrets come from "
        "LWA_CLIENT_ID, LWA_CLIENT_SECRET and LWA_REFRESH_TOKEN, or a prompt."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", help="what SellerHub calls it, such as your shop's name")
        parser.add_argument("--kind", required=True, choices=AMAZON_KINDS)
        parser.add_argument(
            "--region",
            required=True,
            choices=Account.Region.values,
            help="North America, Europe or Far East",
        )
        parser.add_argument("--partner-id", default="", help="a seller's merchant token")
        parser.add_argument("--offline", action="store_true", help="feed it from files alone")
        parser.add_argument("--sandbox", action="store_true", help="call Amazon's sandbox")

    def handle(self, *args: Any, **options: Any) -> None:
        result = enrol(
            name=options["name"],
            kind=options["kind"],
            region=options["region"],
            partner_id=options["partner_id"],
            sandbox=options["sandbox"],
            credentials=None if options["offline"] else _credentials(),
        )
        for warning in filter(None, [*result.warnings, result.unchecked]):
            self.stderr.write(warning)
        account = result.account
        if options["offline"] and account.application_id:
            self.stderr.write(
                f"{account} keeps its credentials, because --offline is for a new account: "
                "to stop calling Amazon for it, pause it on Connections."
            )
        sandbox = ", sandbox" if account.sandbox else ""
        offline = "" if account.application_id else ", offline"
        verb = "Added" if result.is_new else "Updated"
        self.stdout.write(f"{verb} {account} ({account.kind}, {account.region}{sandbox}{offline}).")
