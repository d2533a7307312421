from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from sellerhub.accounts import vault
from sellerhub.errors import Problem
from sellerhub.ui.words import count
from sellerhub.upkeep import keys
from sellerhub.upkeep.backups import saving


class Command(BaseCommand):
    help = "Write a consistent copy of the database to a file. SellerHub can keep running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="an earlier backup of this name is replaced")

    def handle(self, *args: Any, **options: Any) -> None:
        path = options["file"].expanduser()
        if str(path) == "-":  # `backup - > file` would otherwise save the message below
            raise Problem("A backup cannot go to standard output: name a file.")
        rows = saving.save(path)
        if not options["verbosity"]:
            return
        self.stdout.write(f"Backed up {count(rows, 'row')} to {path}.")
        when = "" if vault.has_keys() else ", once there is one"
        self.stdout.write(
            f"The encryption key is not in it. Keep a copy of {keys.location()} apart from the "
            f"backups{when}: without it, every credential has to be entered again."
        )
