"""Asking whose stock a vendor account draws on, when it is added in the browser."""

import itertools

from django import forms

from sellerhub.accounts.models import Account
from sellerhub.accounts.questions import Question
from sellerhub.errors import Problem
from sellerhub.staff import audit
from sellerhub.staff.models import User
from vendor_orders.models import Membership, Pool
from vendor_orders.models.pools import MAIN
from vendor_orders.stock import pools

OWN = "own"


def _field() -> forms.Field | None:
    """The choice of stock, unless this is the first vendor account and there is one pool."""
    in_use = Pool.objects.in_use()
    unused = Pool.objects.exclude(pk__in=[pool.pk for pool in in_use])
    if not in_use and not unused.exclude(name=MAIN).exists():
        return None
    choices = [
        ("", "Choose"),
        (OWN, "No, it has stock of its own"),
        *((pool.pk, f"Yes, with {' and '.join(map(str, pool.accounts))}") for pool in in_use),
        *((pool.pk, f"No, it takes the unused pool {pool}") for pool in unused),
    ]
    return forms.ChoiceField(
        label="Does it share stock with another account?",
        choices=choices,
        # A browser insists on an answer. A script that posts none gets the main pool.
        required=False,
        widget=forms.Select({"required": True}),
        help_text="Share only if both ship from the same warehouses: their POs get the same units.",
    )


def _save(account: Account, answer: str, user: User) -> None:
    pool: Pool | None
    if answer == OWN:
        pool = pools.create(_free_name(account.name), user=user)
    elif not (pool := Pool.objects.filter(pk=answer).first()):
        raise Problem("That pool was removed just now: choose the account's stock again.")
    Membership.objects.create(account=account, pool=pool)
    text = f"{account} draws on the pool {pool}."
    audit.record(user=user, subject=account.subject, action="moved", text=text)


def _free_name(wanted: str) -> str:
    taken = {MAIN, *Pool.objects.values_list("name", flat=True)}
    numbered = (f"{wanted[:90]} {number}" for number in itertools.count(2))
    return next(name for name in itertools.chain([wanted], numbered) if name not in taken)


QUESTION = Question(name="pool", kind=Account.Kind.VENDOR, field=_field, save=_save)
