"""Reviewing and sending notices."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from sellerhub.bulk import in_turns
from sellerhub.errors import Problem
from sellerhub.outbox import actions
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.outbox.views import progress_url
from sellerhub.staff.views import signed_in
from sellerhub.text import clean
from sellerhub.ui.actions import posted, whole_number
from sellerhub.ui.words import count
from vendor_shipments import queries
from vendor_shipments.models import Shipment
from vendor_shipments.notices import notice as notices
from vendor_shipments.notices import preflight, submitting, windows
from vendor_shipments.notices.findings import BreaksRules, Finding
from vendor_shipments.notices.notice import Notice
from vendor_shipments.planning import editing
from vendor_shipments.views import choosing
from vendor_shipments.views.forms import DetailsForm, day_field

MOST_REVIEWED = 100


class NoticeForm(DetailsForm):
    """The carrier's numbers and the dates, which are all that a notice may still lack."""

    def __init__(self, data: Any, shipment: Shipment) -> None:
        super().__init__(data, shipment, whole=False)
        del self.fields["carrier_name"]
        self.fields["shipped_at"] = day_field("Ship date", required=False, show_hidden_initial=True)
        self.initial["shipped_at"] = shipment.shipped_at and timezone.localdate(shipment.shipped_at)
        self.order_fields(["arn", "scac", "pro", "bill_of_lading", "shipped_at"])
        for field in self.fields.values():
            field.help_text = ""


@dataclass
class Row:
    """What the page shows of a notice. It keeps no cartons, since a week can have 100,000."""

    shipment: Shipment
    previous: int
    summary: str
    is_collect: bool
    left_at: datetime
    arrives_at: datetime
    may_be_second: bool
    form: NoticeForm
    findings: Sequence[Finding]
    is_ticked: bool
    problem: str


def review_url(shipments: Iterable[Shipment]) -> str:
    query = [f"shipment={one.pk}" for one in shipments][:MOST_REVIEWED]
    return f"{reverse('shipment-review')}?{'&'.join(query)}"


@require_http_methods(["GET", "HEAD", "POST"])
def review(request: HttpRequest) -> HttpResponse:
    """The named shipments, or else every draft."""
    chosen = choosing.many(request) or list(queries.drafts()[: MOST_REVIEWED + 1])
    shipments, problems = chosen[:MOST_REVIEWED], dict[int, str]()
    if request.method == "POST":
        sent = _send(request, shipments, problems)
        if sent and not problems:
            return redirect(progress_url(sent))
        if sent:
            messages.success(request, f"Sending {count(len(sent), 'notice')}.")
        left = f"Not sent: {count(len(problems), 'notice')}. The reasons are below."
        messages.error(request, left if problems else "Tick at least one shipment first.")
    fresh = list(queries.shipments().filter(pk__in=[one.pk for one in shipments]).order_by("pk"))
    rows, done = [], []
    for notice in notices.of_each(fresh):
        if notice.is_up_to_date or notice.shipment.is_marked:
            done.append(notice.shipment)
        else:
            rows.append(_row(request, notice, problems))
    context = {
        "documents": "notices",
        "rows": rows,
        "done": done,
        "action": review_url(row.shipment for row in rows),
        "is_cut_short": len(chosen) > MOST_REVIEWED,
    }
    return render(request, "vendor_shipments/notices/review.html", context)


def _send(
    request: HttpRequest, seen: Sequence[Shipment], problems: dict[int, str]
) -> list[Submission]:
    """Save what was typed, and submit the ticked. One that fails does not stop the others."""
    ticked, user, sent = request.POST.getlist("send"), signed_in(request), []
    for shipment in in_turns(seen):
        form, is_ticked = NoticeForm(request.POST, shipment), str(shipment.pk) in ticked
        previous = whole_number(request.POST.get(f"previous-{shipment.pk}", ""))
        try:
            actions.require_latest(shipment.subject, previous)
            if not form.is_valid():
                raise Problem("Correct the marked field.")
            if form.changed_values:
                editing.set_details(shipment, form.changed_values, None, user=user)
                shipment.revision += 1
            if is_ticked:
                sent.append(submitting.submit(shipment, previous=previous, user=user))
        except actions.AlreadySubmitted as race:  # a second click, or a colleague's
            sent += [race.winner] if race.winner and is_ticked else []
        except BreaksRules:
            problems[shipment.pk] = ""  # its findings say why
        except Problem as problem:
            problems[shipment.pk] = str(problem)
    return sent


def _row(request: HttpRequest, notice: Notice, problems: dict[int, str]) -> Row:
    shipment = notice.shipment
    # What was typed is stored by now, unless something kept it from being saved.
    form = NoticeForm(posted(request) if problems.get(shipment.pk) else None, shipment)
    form.fields["bill_of_lading"].widget.attrs["placeholder"] = notice.bill_of_lading
    # A field's own error says more than what its stored value lacks.
    findings = [one for one in preflight.check(notice) if one.field not in form.errors]
    findings += windows.missed(notice)
    for finding in findings:
        if shipment.pk in problems and finding.field in form.fields:
            form.fields[finding.field].widget.attrs["aria-invalid"] = "true"
    can_go = all(one.field in form.fields for one in findings if one.blocks)
    may_be_second = shipment.state == State.UNKNOWN and not notice.is_replacement
    is_ticked = can_go and not may_be_second
    if request.method == "POST":
        is_ticked = str(shipment.pk) in request.POST.getlist("send")
    return Row(
        shipment=shipment,
        previous=notice.history.previous,
        summary=submitting.summary(notice),
        is_collect=notice.is_collect,
        left_at=notice.left_at,
        arrives_at=notice.arrives_at,
        may_be_second=may_be_second,
        form=form,
        findings=findings,
        is_ticked=is_ticked,
        problem=problems.get(shipment.pk, ""),
    )


@require_safe
def find(request: HttpRequest) -> HttpResponse:
    """Open a shipment by its account and id, which is all that a submission knows of it."""
    account, identifier = whole_number(request.GET.get("account", "")), request.GET.get("id", "")
    return redirect(get_object_or_404(Shipment, account=account, identifier=clean(identifier)))
