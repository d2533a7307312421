"""Checks proposals against Amazon's rules, and numbers those that pass."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from django.urls import reverse

from sellerhub.accounts.clients import require_connected
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from vendor_invoices.invoices import goods_rules, numbers, terms_rules
from vendor_invoices.invoices.findings import Finding, Rule
from vendor_invoices.invoices.numbers import Numbering
from vendor_invoices.invoices.proposals import Proposal
from vendor_invoices.models import RowKind
from vendor_invoices.models.invoices import KIND, number_key
from vendor_invoices.remittances import references
from vendor_shipments import pauses


class Checked(NamedTuple):
    proposal: Proposal
    findings: Sequence[Finding]  # those that block come first
    number: str  # empty if it is blocked and has none of its own

    @property
    def blockers(self) -> list[str]:
        return [one.text for one in self.findings if one.blocks]


def numbering_for(proposals: Collection[Proposal]) -> Numbering:
    return Numbering({one.own_number for one in proposals} - {""})


def check_all(proposals: Sequence[Proposal], numbering: Numbering | None = None) -> list[Checked]:
    """Check each as if those before it that pass had been sent, so the series has no gaps."""
    numbering = numbering or numbering_for(proposals)
    paused, passed, checked = pauses.account_ids(KIND), Counter[int](), []
    for one in proposals:
        account = one.shipment.account
        eaches = {item.line_id: item.eaches for item in one.content.items}
        found = [
            *may_send(account, paused),
            *goods_rules.shipped(
                one.shipment, one.goods, {k: passed[k] + eaches[k] for k in eaches}
            ),
            *_number(one, numbering),
            *goods_rules.dated(one),
            *goods_rules.lines(one),
            *goods_rules.total(one),
            *goods_rules.extras(one),
            *terms_rules.findings(one),
        ]
        number = one.own_number
        if not any(finding.blocks for finding in found):
            passed.update(eaches)
            series = numbers.series_of(one.terms)
            number = numbering.take(account.pk, number) if number else numbering.take_next(series)
        checked.append(Checked(one, sorted(found, key=lambda f: (not f.blocks, f.rule)), number))
    return checked


def may_send(account: Account, paused: Collection[int]) -> Iterator[Finding]:
    try:
        require_connected(account)
    except Problem as problem:
        yield Finding(Rule.ACCOUNT_MAY_SEND, str(problem))
    if account.pk in paused:
        text = (
            "Invoices are paused after a restore, until someone has marked those that went since "
            "the backup and confirmed the next number, under Invoices."
        )
        link = ("Mark those that went", reverse("invoices-paused"))
        yield Finding(Rule.ACCOUNT_MAY_SEND, text, link)


def _number(proposal: Proposal, numbering: Numbering) -> Iterator[Finding]:
    number, withdrawn = proposal.own_number, proposal.withdrawn
    if not number or (withdrawn and withdrawn.number == number):
        return
    blocks = True
    if not number_key(number):
        text = f"The invoice number {number} has no letter or digit."
    elif numbering.is_used(proposal.shipment.account_id, number):
        text = f"The invoice number {number} is taken, and Amazon accepts a number only once."
    elif references.classify(number)[0] in (RowKind.SHORTAGE, RowKind.PRICE):
        text = f"The invoice number {number} ends like a claim's, so its payment will pass for one."
        blocks = False
    else:
        return
    link = goods_rules.draft_link(proposal.shipment, "Give it another")
    yield Finding(Rule.NUMBER_IS_UNUSED, text, link, blocks)
