"""Checks a notice against Amazon's rules before it is submitted, and again before it is sent."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import timedelta

from django.urls import reverse

from sellerhub.accounts.clients import require_connected
from sellerhub.errors import Problem
from sellerhub.outbox import states
from sellerhub.ui import words
from vendor_shipments.models import Shipment
from vendor_shipments.notices import content_rules, history, receipts, transport_rules
from vendor_shipments.notices.findings import BreaksRules, Finding, Rule
from vendor_shipments.notices.notice import A_YEAR, Notice

REPLACE_WITHIN = timedelta(days=7)
SEND_WITHIN = timedelta(minutes=30)

# Each is given a shipment that has left, and its next notice's eaches by line id. It gives any
# reasons why its departure may not fall to those, such as that the units are invoiced.
BEFORE_LOWERING: list[Callable[[Shipment, Mapping[int, int]], Iterable[str]]] = []


def check(notice: Notice) -> list[Finding]:
    rules = (_account, _identifier, content_rules.findings, transport_rules.findings, _timing)
    found = [finding for rule in (*rules, _replacement) for finding in rule(notice)]
    return sorted(found, key=lambda one: (not one.blocks, one.rule))


def require(notice: Notice) -> None:
    if blockers := [one for one in check(notice) if one.blocks]:
        raise BreaksRules(blockers)


def _account(notice: Notice) -> Iterator[Finding]:
    try:
        require_connected(notice.shipment.account)
    except Problem as problem:
        yield Finding(Rule.ACCOUNT_MAY_SEND, str(problem))
    if notice.is_paused:
        text = (
            "Notices are paused after a restore, until someone has marked those that went since "
            "the backup, under Shipments."
        )
        link = ("Mark those that went", reverse("notices-paused"))
        yield Finding(Rule.ACCOUNT_MAY_SEND, text, link=link)


def _identifier(notice: Notice) -> Iterator[Finding]:
    """Notices that are older than the shipment belong to a deleted one with the same id."""
    made_at = notice.shipment.created_at
    if any(notice.now - A_YEAR < one.created_at < made_at for one in notice.history.maybe_taken):
        text = f"The id {notice.shipment} was sent to Amazon within the last 365 days. Use another."
        yield Finding(Rule.ID_IS_UNUSED, text)


def _timing(notice: Notice) -> Iterator[Finding]:
    if not notice.is_replacement and (age := notice.now - notice.gone_by) > SEND_WITHIN:
        text = (
            f"It left {words.duration(age)} ago, and Amazon expects a notice within 30 minutes. "
            "Send it before the goods arrive."
        )
        yield Finding(Rule.IN_TIME, text, blocks=False)


def _replacement(notice: Notice) -> Iterator[Finding]:
    shipment, last = notice.shipment, notice.history.last
    if last and last.state in states.UNDER_WAY:
        yield Finding(Rule.REPLACE, "Amazon has not processed its last notice yet. Wait for that.")
    if shipment.departed_at:
        for hook in BEFORE_LOWERING:
            yield from (Finding(Rule.REPLACE, text) for text in hook(shipment, notice.eaches))
    if not notice.is_replacement:
        return
    original = notice.history.taken[0]
    if notice.now - (original.sent_at or original.created_at) > REPLACE_WITHIN:
        text = "Amazon lets a notice be corrected for 7 days, and those have passed."
        yield Finding(Rule.REPLACE, text)
    stated = history.eaches_in(notice.history.maybe_taken[-1])
    if receipts.prove_arrival(shipment, stated):
        yield Finding(Rule.REPLACE, "It has arrived, so its notice can no longer be corrected.")
    for goods, eaches in notice.described.totals.items():
        if goods.line and eaches > (most := stated.get(goods.line.pk, 0)):
            text = (
                f"{content_rules.name_of(goods)}: a correction cannot raise {most:,} to "
                f"{eaches:,}. Put the extra units in a new shipment."
            )
            yield Finding(Rule.REPLACE, text)
