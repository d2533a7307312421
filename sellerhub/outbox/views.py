"""Views for withdrawing and dismissing submissions, and the "Submissions in doubt" page."""

from collections.abc import Callable

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST, require_safe

from sellerhub.outbox import actions, resending
from sellerhub.outbox.models import Submission
from sellerhub.outbox.senders import SENDERS
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import showing_problems, whole_number
from sellerhub.ui.lists import page_or_fragment
from sellerhub.ui.words import count

MAX_IN_DOUBT = 500  # on the page at once
MAX_PROBLEMS_SHOWN = 10


def _apply(request: HttpRequest, pk: int, action: Callable[..., None], done: str) -> HttpResponse:
    submission = get_object_or_404(Submission, pk=pk)
    with showing_problems(request):
        action(submission, user=signed_in(request))
        messages.success(request, done)
    return redirect(SENDERS[submission.kind].link(submission.subject))


@require_POST
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    return _apply(request, pk, actions.withdraw, "Withdrawn. Nothing was sent.")


@require_POST
def dismiss(request: HttpRequest, pk: int) -> HttpResponse:
    return _apply(request, pk, actions.dismiss, "The alert is dismissed.")


@require_safe
def in_doubt(request: HttpRequest) -> HttpResponse:
    doubts = [resending.assess(one) for one in resending.in_doubt()[:MAX_IN_DOUBT]]
    context = {
        "missing": [doubt for doubt in doubts if doubt.is_missing],
        "others": [doubt for doubt in doubts if not doubt.is_missing],
        "being_read": sum(doubt.is_being_read for doubt in doubts),
        "is_cut_short": len(doubts) == MAX_IN_DOUBT,
    }
    return page_or_fragment(request, "outbox/in_doubt.html", "outbox/in_doubt_state.html", context)


@require_POST
def read_again(request: HttpRequest) -> HttpResponse:
    if not resending.read_again():
        messages.info(request, "Nothing is in doubt any more.")
    return redirect("in-doubt")


@require_POST
def send_again(request: HttpRequest) -> HttpResponse:
    pks = [whole_number(text) for text in request.POST.getlist("ids")]
    submitted, problems = resending.send_again(pks, user=signed_in(request))
    if submitted:
        messages.success(request, f"Sending {submitted:,} again.")
    elif not problems:
        messages.info(request, "Nothing was sent: those are resolved, or were already sent again.")
    for problem in problems[:MAX_PROBLEMS_SHOWN]:
        messages.error(request, problem)
    if rest := len(problems[MAX_PROBLEMS_SHOWN:]):
        messages.error(request, f"{count(rest, 'other')} could not be sent again either.")
    return redirect("in-doubt")
