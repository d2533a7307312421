from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser

from sellerhub.access import sign_in_reset
from sellerhub.errors import Problem
from sellerhub.staff.models import User
from sellerhub.text import clean


class Command(BaseCommand):
    help = "Clear a user's password, second factor and lockout, and print a one-time link."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, **options: Any) -> None:
        active = User.objects.filter(is_active=True)
        if not (user := active.filter(username=clean(options["username"])).first()):
            known = ", ".join(active.filter(is_superuser=True).values_list("username", flat=True))
            remedy = (
                f"the administrators are {known}"
                if known
                else "run make_administrator or createsuperuser"
            )
            raise Problem(f"There is no active user {options['username']!r}: {remedy}.")
        path = sign_in_reset.reset(user, by=None)
        self.stdout.write(f"{settings.PUBLIC_URL or 'http://127.0.0.1:8000'}{path}")
