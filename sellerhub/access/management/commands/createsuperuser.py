from django.contrib.auth.management.commands import createsuperuser

from sellerhub.staff.models import User


class Command(createsuperuser.Command):
    """Django's command, extended to refuse the same usernames as the People page."""

    def _validate_username(self, username: str, verbose_field_name: str, database: str) -> str:
        refusal: str = super()._validate_username(username, verbose_field_name, database)  # type: ignore[misc]
        return refusal or User(username=username).username_error()
