"""Keeps at least one active administrator, and makes one when there is none."""

from collections.abc import Collection

from django.db import transaction

from sellerhub.errors import Problem
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.staff.roles import Role


def require_one_remaining(leaving: Collection[int]) -> None:
    """Raises a Problem if the users with these ids are all the active administrators.

    Call it in the transaction of the change. It locks the administrators, so that two of them
    cannot remove each other at the same moment.
    """
    active = User.objects.filter(is_active=True, is_superuser=True).order_by("pk")
    ids = set(active.select_for_update(no_key=True).values_list("pk", flat=True))
    if ids and ids <= set(leaving):
        raise Problem(
            "Nothing was changed, because no administrator would be left: "
            "make someone else an administrator first."
        )


@transaction.atomic
def appoint(user: User) -> None:
    """Makes the user an administrator, and switches them on."""
    user.role_in_force, user.is_active = Role.ADMINISTRATOR, True
    user.save()
    text = f"Made {user.username} an administrator, by command."
    audit.record(user=None, subject=user.subject, action="person_saved", text=text)
