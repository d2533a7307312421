"""Reviewing the invoices of every shipment that has none, and sending them."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from sellerhub import scope
from sellerhub.bulk import Among
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import whole_number
from sellerhub.ui.words import count
from vendor_invoices import money
from vendor_invoices.invoices import preflight, proposals, queries, submitting
from vendor_invoices.invoices.findings import Finding
from vendor_invoices.invoices.preflight import Checked

MOST_REVIEWED = 500
MOST_MARKED = 100
MOST_PROBLEMS_SHOWN = 5


class Row(NamedTuple):
    checked: Checked
    findings: Sequence[Finding]  # without those that are shown once for many rows

    @property
    def caution(self) -> str:
        """Why it is sent only if a person ticks it, or ""."""
        proposal = self.checked.proposal
        if proposal.withdrawn:
            return "It was withdrawn before it went."
        if proposal.corrects:
            return f"It takes the place of {proposal.corrects}, which Amazon refused."
        if proposal.shipment.is_marked:
            return "It was marked as shipped. Tick it only if it is not invoiced elsewhere."
        return ""

    @property
    def is_ticked(self) -> bool:
        return not (self.checked.blockers or self.caution)


@require_http_methods(["GET", "HEAD", "POST"])
def review(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        return redirect("invoices" if _send(request) else "invoice-review")
    unbilled = scope.narrow(queries.all_unbilled())
    noticed = list(unbilled.filter(is_marked=False)[: MOST_REVIEWED + 1])
    marked = list(unbilled.filter(is_marked=True).reverse()[: MOST_MARKED + 1])
    proposed = proposals.of_all(noticed[:MOST_REVIEWED] + marked[:MOST_MARKED][::-1])
    # Those that open ticked come first, so that they show the numbers that they will get.
    proposed.sort(key=lambda one: bool(one.withdrawn or one.corrects or one.shipment.is_marked))
    checked = preflight.check_all(proposed)
    shared = _shared(checked)
    rows = [Row(one, [found for found in one.findings if found not in shared]) for one in checked]
    ticked = [row.checked.proposal.content for row in rows if row.is_ticked]
    context = {
        "documents": "invoices",
        "rows": rows,
        "shared": [
            found._replace(text=f"{count(number, 'invoice')}: {found.text}")
            for found, number in shared.items()
        ],
        "ticked": len(ticked),
        "sums": money.sums_in_words((one.totals.total, one.currency) for one in ticked),
        "is_cut_short": len(noticed) > MOST_REVIEWED,
        "has_older_marks": len(marked) > MOST_MARKED,
    }
    return render(request, "vendor_invoices/invoices/review.html", context)


def _shared(checked: Collection[Checked]) -> dict[Finding, int]:
    """The findings that several invoices have, such as a missing address, with their counts."""
    counts = Counter(found for one in checked for found in set(one.findings))
    ordered = sorted(
        counts.items(), key=lambda pair: (not pair[0].blocks, pair[0].rule, pair[0].text)
    )
    return {found: number for found, number in ordered if number > 1}


def _send(request: HttpRequest) -> bool:
    """Submit the ticked, each given as its shipment's id and its version. False if any failed."""
    ticks = (text.partition(":") for text in request.POST.getlist("send"))
    versions = {whole_number(pk): version for pk, _, version in ticks}
    if not versions:
        messages.error(request, "Tick at least one invoice first.")
        return False
    place = {pk: index for index, pk in enumerate(versions)}
    shipments = sorted(queries.unbilled().filter(Among("pk", versions)), key=lambda s: place[s.pk])
    seen = {one: versions[one.pk] for one in shipments}
    result = submitting.submit_all(seen, user=signed_in(request))
    if result.submissions:
        messages.success(request, f"Sending {count(len(result.submissions), 'invoice')}.")
    if done := len(versions) - len(result.submissions) - len(result.problems):
        messages.info(request, f"Already invoiced, and not sent again: {count(done, 'shipment')}.")
    problems = list(result.problems.items())
    for shipment, why in problems[:MOST_PROBLEMS_SHOWN]:
        messages.error(request, f"The invoice of {shipment} was not sent. {why}")
    if rest := len(problems[MOST_PROBLEMS_SHOWN:]):
        messages.error(request, f"{count(rest, 'other')} could not be sent either.")
    return not problems
