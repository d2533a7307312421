"""Acknowledging from cron or from a job, for the POs that no person needs to see first."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db import transaction

from sellerhub.accounts.models import Account
from sellerhub.bulk import parts
from sellerhub.outbox.models import Submission
from vendor_orders import queries
from vendor_orders.models import Answer, Pool
from vendor_orders.products import matching
from vendor_orders.workbench import proposals, review, send
from vendor_orders.workbench.basis import Basis, until_settled
from vendor_orders.workbench.pool_proposal import Proposal
from vendor_orders.workbench.review import Outgoing


@dataclass(frozen=True)
class Selection:
    """The POs of these accounts that may be sent unattended. The command and the job share it."""

    accounts: Sequence[Account]
    allow_rejections: bool = False

    def verdicts(self, pool: Pool) -> list[tuple[Outgoing, str]]:
        """Each open PO, with the reason why it is left for a person, or "" if it is not."""
        proposal = proposals.propose(pool)
        return [
            (one, objection(one, proposal, allow_rejections=self.allow_rejections))
            for one in review.of_proposal(proposal)
            if one.order.account in self.accounts
        ]

    def ready(self, pool: Pool) -> list[Outgoing]:
        return [one for one, reason in self.verdicts(pool) if not reason]

    def queue(self, pool: Pool, ready: Sequence[Outgoing]) -> list[Submission]:
        """Queue those of the ready POs that are still the same."""
        return send.send(pool, self.ready, [one.token for one in ready], user=None).submissions


def objection(one: Outgoing, proposal: Proposal, *, allow_rejections: bool) -> str:
    """Why this PO is left for a person, or "" if it may be sent. The command prints this."""
    if blockers := [finding for finding in one.blockers if finding.line] or one.blockers:
        return (
            f"Line {blockers[0].line}: {blockers[0].text}" if blockers[0].line else blockers[0].text
        )
    if any(state.effective or state.sent for state in one.line_states):
        return "Amazon changed it after it was answered."
    if any(state.draft and state.draft.is_manual for state in one.line_states):
        return "A person has drafted it."
    if one.last and (one.last.author or one.last.revision == one.order.revision):
        return f"Its last answer was {one.last.state}."
    positions = filter(None, map(proposal.position, one.open_lines))
    if old := next((position for position in positions if position.is_old), None):
        return f"The count of {old.product} is older than {proposal.pool.fresh_hours} hours."
    is_short = any(answer.accepted < answer.total for answer in one.plan.answers.values())
    if is_short and not allow_rejections:
        return "Stock does not cover it in full: --allow-rejections would send it."
    return ""


def keep_proposals(pool: Pool, accounts: Sequence[Account]) -> None:
    """Save the proposed answers as drafts, for the PO's form and for `export po-lines`."""
    until_settled(lambda: _keep_proposals(pool, accounts))


def _keep_proposals(pool: Pool, accounts: Sequence[Account]) -> None:
    for part in parts(Answer.objects.proposals().filter(line__order__account__in=accounts)):
        with transaction.atomic():
            matching.mark_changed(part.values("line__order"))
            part.delete()
    waiting = queries.unacknowledged().filter(account__in=accounts)
    basis = Basis(pool, set(waiting.values_list("pk", flat=True)))
    outgoing = review.of_proposal(proposals.propose(pool))
    answers = {
        line.pk: line.answer for one in outgoing for line in one.open_lines if not line.manual
    }
    proposed = {
        state.line: answers[state.line.pk]
        for one in outgoing
        for state in one.line_states
        if one.order.account in accounts and not state.draft
        if answers.get(state.line.pk)
    }
    basis.save_drafts(proposed, user=None)
