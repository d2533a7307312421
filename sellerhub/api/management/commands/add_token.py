from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from sellerhub.accounts.models import Account
from sellerhub.api import tokens
from sellerhub.api.models import Scope
from sellerhub.errors import Problem
from sellerhub.text import clean

LONGEST_NAME = 100


class Command(BaseCommand):
    help = "Issue an API token, and print it. It cannot be shown again."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("name", metavar="NAME", help="who will use it")
        add("--scope", action="append", choices=Scope.values, required=True, help="can be repeated")
        add("--account", action="append", metavar="NAME", help="can be repeated; default: all")

    def handle(self, *args: Any, **options: Any) -> None:
        name = clean(options["name"]).strip()
        if not 0 < len(name) <= LONGEST_NAME:
            raise Problem(f"A token's name has 1 to {LONGEST_NAME} characters: give another NAME.")
        accounts = [Account.objects.named(one) for one in dict.fromkeys(options["account"] or [])]
        self.stdout.write(tokens.issue(name, options["scope"], accounts=accounts, user=None))
