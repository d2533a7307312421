from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from tqdm import tqdm

from sellerhub.accounts.models import Account
from sellerhub.jobs import restore_pause
from sellerhub.outbox import sending
from sellerhub.ui.words import count, duration
from sellerhub.upkeep import after_restore, keys
from sellerhub.upkeep.backups import loading


class Command(BaseCommand):
    help = "Fill the database from a backup, which may come from an earlier version."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--overwrite",
            action="store_true",
            help="replace the data that is there, after backing it up in the data folder",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        with tqdm(unit=" rows", disable=None, leave=False) as bar:

            def show(done: int, total: int) -> None:
                bar.total = total
                bar.update(done - bar.n)

            path = options["file"].expanduser()
            restored = loading.restore(path, overwrite=options["overwrite"], progress=show)
        header, say = restored.header, self.stdout.write
        say(f"Restored {count(header.rows, 'row')} as of {header.made_at:%Y-%m-%d %H:%M} UTC.")
        if restored.earlier_data:
            say(f"The data that was there is kept in {restored.earlier_data}.")
        if restored.in_doubt:
            say(
                f"Marked {count(restored.in_doubt, 'unsent submission')} as unknown. "
                "Each is checked against Amazon's record; none is sent again automatically."
            )
        if restore_pause.awaited(sending.JOB).exists():
            say(
                "Sending is paused until Amazon has been read back, which serve or sync does. "
                f"That takes {duration(after_restore.PROCESSING_TIME)} at least."
            )
        if Account.objects.connected().vendors().exists():
            say(
                "Shipment notices and invoices stay paused until someone has marked those that "
                "went since the backup: see /shipments/paused/ and /invoices/paused/."
            )
        if lost := keys.unreadable():
            self.stderr.write(
                f"{count(len(lost), 'credential')} cannot be decrypted: put the encryption key "
                f"that went with the backup in {keys.location()}, or enter the credentials again."
            )
        elif any(keys.secrets()):
            say(f"The encryption key in {keys.location()} opens every credential.")
        else:
            say("It holds no credentials, so it needs no encryption key.")
