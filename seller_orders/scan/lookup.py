"""Looking up scanned codes, giving each a verdict, and recording the scans."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from seller_orders import codes
from seller_orders.models import Alias, Order, Package, Scan
from seller_orders.models.warehouse import Verdict
from seller_orders.scan import verdicts
from seller_orders.scan.verdicts import Ruling, Situation
from seller_orders.shipments import shipping
from seller_orders.sync import catchup
from sellerhub import scope
from sellerhub.db import TRANSIENT_ERRORS, waiting_at_most
from sellerhub.errors import Problem
from sellerhub.staff.models import User

logger = logging.getLogger(__name__)

MOST_CODES = 1000
RECORD_WITHIN_SECONDS = 3  # the Scan page gives up after 4


@dataclass(frozen=True)
class Finding:
    """The ruling on one of the orders that a code stands for."""

    order_id: str  # "" if the code leads to none
    order: Order | None
    ruling: Ruling
    caught_up: datetime | None = None


@dataclass(frozen=True)
class Answer:
    """The result for one code, whose verdict is the most severe of its findings.

    There can be several: a parcel may hold several orders, and two accounts may share an order id.
    """

    code: str
    findings: Sequence[Finding]

    @property
    def most_severe(self) -> Finding:
        return max(self.findings, key=lambda one: one.ruling.verdict.severity)

    @property
    def is_order_id(self) -> bool:
        """Whether the code is a known order's own id, and not an alias or tracking number."""
        finding = self.most_severe
        return finding.order is not None and finding.order_id == self.code

    @property
    def verdict(self) -> Verdict:
        return self.most_severe.ruling.verdict

    @property
    def part_cancelled(self) -> list[Finding]:
        """The findings that say what to take out, if nothing else about the parcel is in doubt."""
        doubts = [one for one in self.findings if one.ruling.verdict != Verdict.OK]
        return doubts if all(one.ruling.instruction for one in doubts) else []


def check(texts: Sequence[str], *, via: Scan.Via, actor: str, user: User | None) -> list[Answer]:
    """Return and record an answer for each code. The number of queries does not grow with them."""
    if len(texts) > MOST_CODES:
        raise Problem(f"That is {len(texts):,} numbers: check at most {MOST_CODES:,} at a time.")
    normalized = [codes.normalize(text) for text in texts]
    with scope.everything():  # a parcel may hold an order that the person does not see
        named = _order_ids(normalized)
        found = _findings({*normalized, *(order_id for ids in named.values() for order_id in ids)})
    answers = []
    for code in normalized:
        order_ids = named[code] | ({code} & found.keys())
        findings = [
            finding
            for order_id in sorted(order_ids) or [""]
            for finding in found.get(order_id) or [Finding(order_id, None, verdicts.UNKNOWN)]
        ]
        answers.append(Answer(code, _without_hidden(code, findings)))
    try:
        with waiting_at_most(RECORD_WITHIN_SECONDS):
            _record(answers, via=via, actor=actor, user=user)
    except TRANSIENT_ERRORS as error:
        logger.warning("A scan could not be recorded: %s", error)
        return [_unrecorded(answer) for answer in answers]
    return answers


def _unrecorded(answer: Answer) -> Answer:
    """Let nothing go while nothing can be stored. A reason to stop still holds.

    A buyer's request may be waiting to be stored too, and no case would show the parcel as packed.
    """
    findings = [
        replace(one, ruling=verdicts.BUSY)
        if one.ruling.verdict == Verdict.OK or one.ruling.instruction
        else one
        for one in answer.findings
    ]
    return Answer(answer.code, findings)


def _without_hidden(code: str, findings: list[Finding]) -> list[Finding]:
    """Leave out the orders of accounts that may not be seen, without ever turning them into OK."""
    ids = scope.visible()
    if ids is None:
        return findings
    own = [one for one in findings if one.order and one.order.account_id in ids]
    if not own:
        # Only a scan of an order that has yet to arrive is recorded under the order's id.
        typed = [one for one in findings if not one.order and one.order_id == code]
        return typed or [Finding("", None, verdicts.UNKNOWN)]
    own_ids = {one.order_id for one in own}
    if all(one.order_id in own_ids or one.ruling.verdict == Verdict.OK for one in findings):
        return own
    return [*own, Finding("", None, verdicts.PARTLY_HIDDEN)]


def _order_ids(normalized: Sequence[str]) -> dict[str, set[str]]:
    """Map each code to the ids of its orders, by alias, tracking number or the id itself."""
    interpretations = {code: codes.interpretations(code) for code in normalized}
    every = {reading for some in interpretations.values() for reading in some}
    known: dict[str, set[str]] = defaultdict(set)
    for alias, order_id in [
        *Alias.objects.filter(code__in=every).values_list("code", "order_id"),
        *Package.objects.filter(tracking__in=every).values_list("tracking", "order__order_id"),
    ]:
        known[alias].add(order_id)
    named = {}
    for code, some in interpretations.items():
        by_alias = {order_id for reading in some for order_id in known[reading]}
        # Seventeen digits with no dashes may as well be a tracking number.
        is_id = codes.as_order_id(code) and ("-" in code or not by_alias)
        named[code] = by_alias | {codes.as_order_id(code)} if is_id else by_alias
    return named


def _findings(order_ids: set[str]) -> dict[str, list[Finding]]:
    """Return the findings for those of the orders that SellerHub knows, by order id."""
    caught_up = catchup.caught_up_at()
    found: dict[str, list[Finding]] = defaultdict(list)
    for order in shipping.with_packages(order_ids):
        packages = list(order.packages.all())
        to_ship = shipping.default_contents(order, packages)
        situation = Situation(
            is_cancelling=order.is_cancelling,
            is_all_confirmed=bool(packages) and not to_ship,
            to_ship=to_ship,
            caught_up=caught_up.get(order.account_id),
        )
        ruling = verdicts.rule(order, situation)
        found[order.order_id].append(Finding(order.order_id, order, ruling, situation.caught_up))
    return found


@scope.everything()  # a limited token does not see its earlier scans of unknown numbers
def _record(answers: Sequence[Answer], *, via: Scan.Via, actor: str, user: User | None) -> None:
    scans = {
        (answer.code, finding.order_id): Scan(
            code=answer.code,
            order_id=finding.order_id,
            verdict=answer.verdict,
            text=answer.most_severe.ruling.text,
            via=via,
            actor=actor,
            user=user,
        )
        for answer in answers
        for finding in answer.findings
    }
    if via == Scan.Via.API:
        # Software may ask every minute, so only a change of verdict is recorded.
        earlier = Scan.objects.filter(via=via, code__in={code for code, _ in scans}).order_by("pk")
        last = {
            (code, id_): verdict
            for code, id_, verdict in earlier.values_list("code", "order_id", "verdict")
        }
        scans = {key: scan for key, scan in scans.items() if last.get(key) != scan.verdict}
    Scan.objects.bulk_create(scans.values())
