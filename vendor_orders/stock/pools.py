"""Changing a pool's settings."""

from collections.abc import Collection, Mapping

from sellerhub.accounts.models import Account
from sellerhub.staff import audit
from sellerhub.staff.models import User
from vendor_orders.models import Membership, Pool, PurchaseOrder
from vendor_orders.products import matching


def configure(
    pool: Pool,
    values: Mapping[str, object],
    *,
    accounts: Collection[Account] | None = None,
    user: User,
) -> None:
    """An account that leaves a pool draws on the main one."""
    with matching.changing(pool):
        Pool.objects.filter(pk=pool.pk).update(**values)
        told = [f"{name.replace('_', ' ')}: {value}" for name, value in values.items()]
        if accounts is not None:
            moved = set(accounts) ^ set(pool.accounts)
            Membership.objects.filter(account__in=moved).delete()
            joining = (Membership(account=one, pool=pool) for one in moved & set(accounts))
            Membership.objects.bulk_create(joining)
            matching.touch(PurchaseOrder.objects.filter(account__in=moved).values("pk"))
            told.append(f"accounts: {' and '.join(map(str, accounts)) or 'none'}")
        text = f"Set {', '.join(told)}."
        audit.record(user=user, subject=pool.subject, action="configured", text=text)
