"""Creating, changing and removing pools, and moving accounts between them."""

from collections.abc import Collection, Mapping

from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.bulk import id_batches, in_turns
from sellerhub.errors import Problem
from sellerhub.imports import hiding, staging
from sellerhub.staff import audit
from sellerhub.staff.models import User
from vendor_orders.models import Alias, Count, Membership, Pool, Product, PurchaseOrder
from vendor_orders.models.pools import MAIN
from vendor_orders.products import changes, matching
from vendor_orders.stock import shortfalls, stalled

NAME_TAKEN = "A pool has this name already: choose another."
REMOVED_AT_ONCE = 500  # rows in one transaction, so that the write lock is held only briefly


def create(name: str, *, user: User) -> Pool:
    """Add a pool with no accounts and no products."""
    try:
        with transaction.atomic():
            pool = Pool.objects.create(name=name)
            text = f"Created the pool {pool}."
            audit.record(user=user, subject=pool.subject, action="created", text=text)
    except IntegrityError:
        raise Problem(NAME_TAKEN) from None
    return pool


def configure(pool: Pool, values: Mapping[str, object], *, user: User) -> None:
    """Save a pool's settings."""
    with changes.editing(pool):
        try:
            Pool.objects.filter(pk=pool.pk).update(**values)
        except IntegrityError:
            raise Problem(NAME_TAKEN) from None
        _mark_products_changed(pool)
        described = (f"{name.replace('_', ' ')}: {value}" for name, value in values.items())
        text = f"Set {', '.join(described)}."
        audit.record(user=user, subject=pool.subject, action="configured", text=text)
    pool.refresh_from_db()
    stalled.refresh_alerts()


def move(accounts: Collection[Account], pool: Pool, *, user: User) -> None:
    """Make these accounts draw on this pool.

    Their promises and drafts go with them, since those belong to their POs. Products, mappings
    and stock levels stay where they are.
    """
    with staging.begin(_lock_every_pool) as stage:
        origins = {one: old for one in accounts if (old := Pool.objects.of(one)) != pool}
        if not origins:
            return
        change = changes.Change(pool, stage)
        change.note_joining(origins)
        with change.publish():
            for old in set(origins.values()):
                matching.drop_proposals(old)
                _mark_products_changed(old)
            Membership.objects.filter(account__in=origins).delete()
            Membership.objects.bulk_create(Membership(account=one, pool=pool) for one in origins)
            matching.mark_changed(PurchaseOrder.objects.filter(account__in=origins).values("pk"))
            for account, old in origins.items():
                text = f"Moved {account} from the pool {old} to the pool {pool}."
                audit.record(user=user, subject=account.subject, action="moved", text=text)
    shortfalls.refresh_alerts()
    stalled.refresh_alerts()


def _lock_every_pool() -> None:
    """Another move may be changing which pools the accounts leave."""
    for pool in Pool.objects.order_by("pk"):
        pool.lock()


def _mark_products_changed(pool: Pool) -> None:
    Product.objects.filter(pool=pool).update(updated_at=timezone.now())


@hiding.one_at_a_time()
def remove(pool: Pool, *, user: User) -> None:
    """Delete a pool that no account draws on, with its products and stock history."""
    if pool.name == MAIN:
        raise Problem(f"The pool {MAIN} cannot be removed: commands use it by default.")
    tables: list[QuerySet] = [Alias.objects.all(), Product.objects.all(), Count.objects.only("pk")]
    for rows in tables:
        for ids in in_turns(id_batches(rows.filter(pool=pool), REMOVED_AT_ONCE)):
            with transaction.atomic():
                _lock_unused(pool)
                rows.filter(pk__in=ids).delete()
    with transaction.atomic():
        _lock_unused(pool)
        audit.record(
            user=user, subject=pool.subject, action="removed", text=f"Removed the pool {pool}."
        )
        pool.delete()


def _lock_unused(pool: Pool) -> None:
    if not Pool.objects.select_for_update().filter(pk=pool.pk).first():
        raise Problem(f"The pool {pool} was removed by someone else just now.")
    if pool.accounts.exists():
        raise Problem(f"An account draws on {pool}, so it was not removed: move the account first.")
