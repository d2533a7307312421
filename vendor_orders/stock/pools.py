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
    """Save a pool's settings and accounts. An account that leaves draws on the main pool."""
    with matching.changing(pool):
        Pool.objects.filter(pk=pool.pk).update(**values)
        described = [f"{name.replace('_', ' ')}: {value}" for name, value in values.items()]
        if accounts is not None:
            moved = set(accounts) ^ set(pool.accounts)
            Membership.objects.filter(account__in=moved).delete()
            joining = (Membership(account=one, pool=pool) for one in moved & set(accounts))
            Membership.objects.bulk_create(joining)
            matching.mark_changed(PurchaseOrder.objects.filter(account__in=moved).values("pk"))
            described.append(f"accounts: {' and '.join(map(str, accounts)) or 'none'}")
        text = f"Set {', '.join(described)}."
        audit.record(user=user, subject=pool.subject, action="configured", text=text)
