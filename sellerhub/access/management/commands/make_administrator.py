from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from sellerhub.errors import Problem
from sellerhub.staff import administrators
from sellerhub.staff.models import User
from sellerhub.text import clean


class Command(BaseCommand):
    help = "Make a user an administrator, and switch them on if they were switched off."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, **options: Any) -> None:
        if not (user := User.objects.filter(username=clean(options["username"])).first()):
            known = ", ".join(User.objects.order_by("username").values_list("username", flat=True))
            remedy = f"the usernames are {known}" if known else "run createsuperuser"
            raise Problem(f"There is no user {options['username']!r}: {remedy}.")
        if user.is_active and user.is_superuser and user.is_staff:
            self.stdout.write(f"{user.username} is already an administrator.")
            return
        administrators.appoint(user)
        self.stdout.write(f"{user.username} is now an administrator.")
        if not user.has_usable_password():
            self.stdout.write(f"They have no password: run reset_sign_in {user.username}.")
