"""Fetching one page of changed orders, also while Amazon refuses to include their statuses.

searchOrders has answered 400 to includedData=FULFILLMENT for hours on end. CANCELLATION alone
still finds buyers' requests. The job's cursor remembers the refusal, because the rate limit does
not allow a refused call before every page.
"""

import logging
from datetime import datetime, timedelta

from django.utils import timezone

from sellerhub.jobs.leases import Run
from sellerhub.spapi import errors, orders, sandbox

logger = logging.getLogger(__name__)

# The wait between tries with FULFILLMENT. The rate limit can sustain the longest indefinitely.
SHORTEST_WAIT, LONGEST_WAIT = timedelta(minutes=2), timedelta(hours=2)
_REFUSED_SINCE, _RETRY_AT = "fulfillment_refused_since", "fulfillment_retry_at"


def fetch(run: Run, after: datetime, *, only_open: bool, token: str) -> orders.SearchPage:
    """Fetch a page with statuses if Amazon allows that, and otherwise without."""
    if run.account.sandbox:
        return sandbox.search_orders(run.client, run.account.region)

    def search(*, with_status: bool) -> orders.SearchPage:
        return orders.search(
            run.client, after, only_open=only_open, token=token, with_status=with_status
        )

    if _should_ask_for_status(run):
        try:
            page = search(with_status=True)
        except errors.InvalidInput as error:
            logger.warning("Searching the orders of %s without statuses: %s", run.account, error)
            _forget(run, _RETRY_AT)
            run.move_cursor(**{_REFUSED_SINCE: run.cursor(_REFUSED_SINCE) or timezone.now()})
        else:
            _forget(run, _REFUSED_SINCE, _RETRY_AT)
            return page
    try:
        page = search(with_status=False)
    except errors.InvalidInput:
        _forget(run, _REFUSED_SINCE, _RETRY_AT)  # FULFILLMENT was not the cause
        raise
    _plan_retry(run)
    return page


def _should_ask_for_status(run: Run) -> bool:
    """Whether to ask for FULFILLMENT.

    After a refusal this waits until a search without it has worked and the retry time has come.
    """
    if not run.cursor(_REFUSED_SINCE):
        return True
    retry_at, now = run.cursor(_RETRY_AT), timezone.now()
    # A time beyond the longest wait was set by a wrong clock.
    return retry_at is not None and not now < retry_at <= now + LONGEST_WAIT


def _plan_retry(run: Run) -> None:
    """Set when to try FULFILLMENT again. The longer Amazon has refused it, the later."""
    if (since := run.cursor(_REFUSED_SINCE)) and not run.cursor(_RETRY_AT):
        now = timezone.now()
        wait = min(max(3 * (now - since), SHORTEST_WAIT), LONGEST_WAIT)
        run.move_cursor(**{_RETRY_AT: now + wait})


def _forget(run: Run, *names: str) -> None:
    """Remove these keys from the job's cursor."""
    kept = {name: value for name, value in run.state.cursor.items() if name not in names}
    if kept != run.state.cursor:
        run.state.cursor = kept
        run.update(cursor=kept)
