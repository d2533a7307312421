"""Drafting and acknowledging ten Mondays' POs at once."""

import io
import time
from collections.abc import Iterator

from django.core.management import call_command

from benchmarks import vendor_week as week
from benchmarks.planning import undone
from benchmarks.sites import Site
from benchmarks.write_lock.case import Case
from sellerhub.outbox.models import Submission
from sellerhub.staff.models import User
from vendor_orders.models import Pool
from vendor_orders.workbench import manual_answers, proposals, send

ORDERS = 10 * week.ORDERS


def cases(site: Site) -> Iterator[Case]:
    yield Case("Baseline: no work", lambda: time.sleep(site.scaled(5)))
    week.add_account()
    orders = week.monday(site.scaled(ORDERS))
    week.store(orders)
    week.load("import_stock", week.stock_file(orders))
    pool, user, size = Pool.objects.named(), User.objects.create_user("timer"), f"{len(orders):,}"
    yield Case(
        f"Proposing drafts for {size} POs",
        lambda: call_command("acknowledge", stdout=io.StringIO()),
    )
    edits = {
        line.pk: manual_answers.Edit(line.version, manual_answers.as_proposed)
        for line in proposals.propose(pool).open_lines
    }
    yield Case(
        f"Setting {len(edits):,} lines by hand", lambda: manual_answers.save(pool, edits, user=user)
    )
    tokens = [one.token for one in week.decide(pool)]

    def queue() -> None:
        assert len(send.send(pool, week.decide, tokens, user=user).submissions) == len(orders)

    yield Case(f"Baseline: sending {size} POs in one transaction", undone(queue))
    yield Case(f"Sending {size} POs", queue)
    assert Submission.objects.count() == len(orders)
