from django.db import transaction

from sellerhub.access import lockout, second_factor
from sellerhub.staff import audit, invitations
from sellerhub.staff.models import User


@transaction.atomic
def start_over(user: User, *, by: User | None) -> str | None:
    """Ends their sessions, password and second factor. Returns the path of their new link."""
    user.set_unusable_password()
    user.save(update_fields=["password"])
    second_factor.remove(user, by=by)
    lockout.unlock(user)
    text = f"Reset the sign-in of {user.username}."
    audit.record(user=by, subject=user.subject, action="sign_in_reset", text=text)
    return invitations.invite(user)
