"""Choosing what the `invoice` command sends, with nobody there to tick it."""

from vendor_invoices.invoices.preflight import Checked
from vendor_invoices.invoices.proposals import Proposal
from vendor_invoices.models.invoices import number_key


def why_held(proposal: Proposal, *, correct: bool) -> str:
    """Why it is left to a person, or "" if it is not.

    A refused invoice would be refused again at every run, each time under a new number. It goes
    again only when asked, or when the ERP has given it a new number.
    """
    withdrawn, old = proposal.withdrawn, proposal.corrects
    if correct:
        return ""
    if withdrawn:
        by_person = withdrawn.submission and withdrawn.submission.dismissed_at
        return f"Invoice {withdrawn} was withdrawn." if by_person else ""
    if old and number_key(proposal.shipment.invoice_number) in ("", old.key):
        reason = old.submission.reason if old.submission else ""
        return f"Invoice {old} was refused. {reason}".strip()
    return ""


def in_words(checked: Checked) -> str:
    content, shipment = checked.proposal.content, checked.proposal.shipment
    name = f"invoice {checked.number}" if checked.number else "no number yet"
    return f"{shipment}: {name}, {content.total_in_words}."
