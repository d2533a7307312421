"""Resets the sign-in of a user who has lost their password or phone."""

from django.db import transaction

from sellerhub.access import lockout, second_factor
from sellerhub.staff import audit, invitations
from sellerhub.staff.models import User


@transaction.atomic
def reset(user: User, *, by: User | None) -> str | None:
    """End the user's sessions, and clear their password, second factor and lockout.

    Returns the path of a one-time link with which they choose a new password.
    """
    user.set_unusable_password()
    user.save(update_fields=["password"])
    second_factor.remove(user, by=by)
    lockout.unlock(user)
    text = f"Reset the sign-in of {user.username}."
    audit.record(user=by, subject=user.subject, action="sign_in_reset", text=text)
    return invitations.invite(user)
