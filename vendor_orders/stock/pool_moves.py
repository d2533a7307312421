"""Moving accounts to a pool, and saying what that did to promises and open POs."""

from collections.abc import Collection, Iterator

from sellerhub.accounts.models import Account
from sellerhub.staff.models import User
from sellerhub.ui.words import count
from vendor_orders import queries
from vendor_orders.models import Pool
from vendor_orders.products.matching import Catalogue
from vendor_orders.quantities import sql
from vendor_orders.stock import ledger, pools


def move(accounts: Collection[Account], pool: Pool, *, user: User) -> list[str]:
    """Move the accounts, and return a warning for each result that needs a person."""
    origins = {Pool.objects.of(account) for account in accounts} - {pool}
    if not origins:
        return []
    before = {one: _promised(one) for one in (*origins, pool)}
    pools.move(accounts, pool, user=user)
    freed = {one: before[one] - _promised(one) for one in sorted(origins, key=str)}
    warnings = [
        f"{count(units, 'promised unit')} no longer count against the stock of {one}, which can "
        f"promise them again. If they still ship from there, import a stock file without them."
        for one, units in freed.items()
        if units > 0
    ]
    if (lost := sum(freed.values()) - (_promised(pool) - before[pool])) > 0:
        warnings.append(
            f"{count(lost, 'promised unit')} reserve no stock in {pool} yet, because no product "
            "there matches them: import its stock file and mappings."
        )
    return [*warnings, *_about_open_orders(accounts, pool)]


def _promised(pool: Pool) -> int:
    """The units of the pool's products that are promised and have not left."""
    return sum(one.outstanding + one.backordered for one in ledger.read(pool).positions.values())


def _about_open_orders(accounts: Collection[Account], pool: Pool) -> Iterator[str]:
    catalogue, orders = Catalogue(pool), queries.unacknowledged().filter(account__in=accounts)
    lines = sql.waiting_lines().filter(order__in=orders).values_list("asin", "vendor_product_id")
    if unmatched := sum(not catalogue.match(*names) for names in lines):
        yield (
            f"{count(unmatched, 'open line matches', 'open lines match')} no product in {pool}: "
            "import its stock file, or map them on the Workbench."
        )
    if short := sum(bool(one.short) for one in ledger.read(pool).positions.values()):
        yield (
            f"In {pool}, {count(short, 'product no longer covers', 'products no longer cover')} "
            "what is promised: see Amendments."
        )
    if pool.auto_acknowledge:
        names = " and ".join(map(str, accounts))
        yield f"The pool {pool} acknowledges by itself, and now does so for {names} too."
