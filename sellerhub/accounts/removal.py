"""Removing an account or a Kibo tenant that was added by mistake."""

from collections.abc import Callable

from django.db import IntegrityError, models, transaction

from sellerhub.accounts.models import Account, Application
from sellerhub.errors import Problem
from sellerhub.imports import hiding
from sellerhub.staff import audit
from sellerhub.staff.models import User

# The models whose rows prevent an account's removal, each with the name that pages give its rows.
RECORDS: dict[type[models.Model], str] = {}


def register(noun: str, *records: type[models.Model]) -> None:
    RECORDS.update(dict.fromkeys(records, noun))


def history(account: Account) -> list[str]:
    """Return the names of the kinds of record that are stored for the account."""
    held = (
        noun
        for model, noun in RECORDS.items()
        if model._default_manager.filter(account=account).exists()
    )
    return list(dict.fromkeys(held))


def remove(account: Account, *, user: User, keep_if: Callable[[Account], bool]) -> None:
    """Delete the account with its credentials, and its app too unless another account uses it.

    Raises Problem if the account has records, or if `keep_if` returns true.
    """
    in_use = Problem(f"{account} is in use, so it was not removed.")
    try:
        with hiding.one_at_a_time(), transaction.atomic():
            if not (locked := Account.objects.select_for_update().filter(pk=account.pk).first()):
                raise Problem(f"{account} was removed by someone else just now.")
            if history(locked) or keep_if(locked):
                raise in_use
            noun = "Kibo tenant" if locked.kind == Account.Kind.KIBO else "account"
            text = f"Removed the {noun} {locked}."
            audit.record(user=user, subject=locked.subject, action="account_removed", text=text)
            locked.delete()
            Application.objects.filter(pk=locked.application_id or 0, account=None).delete()
    except IntegrityError:  # a job stored something for it meanwhile
        raise in_use from None
