"""The job by which a pool acknowledges POs by itself, as `acknowledge --send` would."""

from django.db.models import Exists, Q, QuerySet

from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.jobs import restore_pause
from sellerhub.jobs.leases import Run
from sellerhub.outbox import sending
from sellerhub.staff import audit
from sellerhub.ui.words import count
from vendor_orders import queries
from vendor_orders.models import Pool
from vendor_orders.models.pools import MAIN
from vendor_orders.workbench import send
from vendor_orders.workbench.review import Outgoing
from vendor_orders.workbench.unattended import Selection

JOB = "po-acknowledge"
MOST_NAMED = 10


def accounts_with_work() -> QuerySet:
    """The accounts whose pool is set to acknowledge by itself."""
    main_is_on = Exists(Pool.objects.filter(name=MAIN, auto_acknowledge=True))
    is_on = Q(membership__pool__auto_acknowledge=True) | Q(main_is_on, membership=None)
    return Account.objects.filter(is_on).values("pk")


def acknowledge(run: Run) -> None:
    """Queue the acknowledgements of the account's POs that no person needs to see first."""
    account, pool = run.account, Pool.objects.of(run.account)
    if not _is_on(pool) or not queries.unacknowledged().filter(account=account).exists():
        return
    selection = Selection([account])
    if not (ready := selection.ready(pool)):
        return

    def still_ready(fresh: Pool) -> list[Outgoing]:
        run.update()
        return selection.ready(fresh) if _is_on(fresh) else []

    if queued := send.send(pool, still_ready, [one.token for one in ready], user=None).submissions:
        numbers = ", ".join(one.subject_key for one in queued[:MOST_NAMED])
        text = (
            f"The pool {pool} acknowledged {count(len(queued), 'PO')} by itself: "
            f"{numbers}{' and more' if queued[MOST_NAMED:] else ''}."
        )
        audit.record(user=None, subject=account.subject, action="auto_acknowledged", text=text)


def _is_on(pool: Pool) -> bool:
    return pool.auto_acknowledge and not is_paused(pool)


@scope.everything()
def is_paused(pool: Pool) -> bool:
    """Whether any of the pool's accounts is still to be read back after a restore.

    Until then its promises since the backup are unknown, so no account's free stock is known.
    """
    accounts = pool.accounts.filter(active=True).exclude(application=None)
    return restore_pause.awaited(sending.JOB).filter(account__in=accounts).exists()
