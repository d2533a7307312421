"""Warning of what someone who is limited to part of a pool will still see."""

from sellerhub import scope
from vendor_orders.models import Pool


@scope.everything()
def warnings(ids: scope.Ids) -> list[str]:
    """A sentence for each pool that has both some of these accounts and others."""
    found = []
    for pool in Pool.objects.in_use():
        accounts = list(pool.accounts)
        own = " and ".join(str(one) for one in accounts if one.pk in ids)
        others = " and ".join(str(one) for one in accounts if one.pk not in ids)
        if own and others:
            found.append(
                f"The pool {pool} is shared by {own} with {others}. Its products, stock levels, "
                "general agreed prices and the sum of what the others are promised still show, "
                "and cannot be changed. To keep them apart, give each a pool of its own."
            )
    return found
