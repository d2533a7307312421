"""Replaying and rematching notifications, and working on many cases and alerts."""

import io
from collections.abc import Iterator

from django.core.management import call_command
from django.test import Client

from benchmarks.ingest import ours
from benchmarks.sites import Site
from benchmarks.traffic import SELLER, Traffic
from benchmarks.write_lock.case import Case
from notifications.inbox import replay
from notifications.models import Notification
from seller_orders import models
from seller_orders.cases import actions, case_state
from seller_orders.views.cancel import MOST_AT_ONCE
from sellerhub.accounts.models import Account, Application
from sellerhub.outbox.models import Submission
from sellerhub.staff.models import User

CHANGES, OFFERS, REQUESTS = 20_000, 3_000, 3_000


def cases(site: Site) -> Iterator[Case]:
    traffic, user = Traffic(), User.objects.create_user("timer")
    ours(traffic.order_changes(site.scaled(CHANGES)))
    ours([traffic.offer_change() for _ in range(site.scaled(OFFERS))])
    unmatched = Notification.objects.filter(state=Notification.State.UNMATCHED)
    size = f"{unmatched.count():,} notifications"
    yield Case(f"Dismissing the alert of {size}", lambda: replay.dismiss(unmatched, user=user))
    application = Application.objects.create(client_id="unused")
    shop = Account.objects.create(
        name="shop", kind="seller", region="na", partner_id=SELLER, application=application
    )
    yield Case("Matching them to a new account", replay.rematch)
    theirs = Notification.objects.filter(account=shop)
    theirs.update(summary="")
    yield Case("Replaying them, with new summaries", lambda: replay.replay(theirs, user=user))

    ours([traffic.cancel_request(traffic.order()) for _ in range(site.scaled(REQUESTS))])
    waiting = models.Case.objects.open().filter(order__account=shop)
    yield Case(
        f"Refreshing {waiting.count():,} open cases",
        lambda: call_command("sync", case_state.CASES_JOB, stdout=io.StringIO()),
    )
    chosen, client = list(waiting.with_steps()[:MOST_AT_ONCE]), Client(SERVER_NAME="localhost")
    client.force_login(user)
    form: dict[str, object] = {"orders": [one.order_id for one in chosen]}
    for one in chosen:
        form |= {f"packed-{one.order_id}": actions.packed_fingerprint(one)}
        form |= {f"warned-{one.order_id}": "on"}
    yield Case(f"Cancelling {len(chosen):,} orders", lambda: client.post("/cancels/send/", form))
    assert Submission.objects.count() == len(chosen)
