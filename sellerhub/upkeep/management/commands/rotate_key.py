from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser

from sellerhub.accounts import vault
from sellerhub.errors import Problem
from sellerhub.staff import audit
from sellerhub.ui.words import count
from sellerhub.upkeep import keys
from sellerhub.upkeep.models import INSTALLATION


class Command(BaseCommand):
    help = "Encrypt every stored credential with a new key. SellerHub can keep running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--drop-old",
            action="store_true",
            help="add no key, and forget the earlier ones, which only older backups need",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        keys.require_readable()
        if settings.ENCRYPTION_KEYS:
            message = self._by_setting(drop_old=options["drop_old"])
        elif options["drop_old"]:
            keys.reseal()
            current, *old = vault.keys()
            keys.save([current])
            message = f"Dropped {count(len(old), 'old key')} from {keys.location()}."
        else:
            keys.save([vault.new_key(), *vault.keys()])
            message = (
                f"Encrypted {count(keys.reseal(), 'credential')} with a new key. Copy "
                f"{keys.location()} to where you keep it. It still holds the earlier keys, which "
                "older backups need; rotate_key --drop-old forgets them."
            )
        audit.record(user=None, subject=INSTALLATION, action="rotated key", text=message)
        self.stdout.write(message)

    def _by_setting(self, *, drop_old: bool) -> str:
        if drop_old or len(settings.ENCRYPTION_KEYS) < 2:
            step = (
                "run rotate_key, then take all but the first out of it"
                if drop_old
                else "put a new key (from `openssl rand -base64 32`) and a comma before the old one"
            )
            raise Problem(
                f"The keys come from {keys.location()}, which this cannot change: {step}, "
                "on every host, and restart."
            )
        return (
            f"Encrypted {count(keys.reseal(), 'credential')} with the first key of "
            f"{keys.location()}. Only older backups need the others now."
        )
