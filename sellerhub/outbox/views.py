"""Views for following, withdrawing and dismissing submissions, and for those in doubt."""

from collections.abc import Callable, Iterable

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from sellerhub.outbox import actions, resending, states
from sellerhub.outbox.models import Submission
from sellerhub.outbox.senders import SENDERS
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import showing_problems, whole_number
from sellerhub.ui.lists import page_or_fragment
from sellerhub.ui.words import count

MAX_IN_DOUBT = 500  # on the page at once
MAX_FOLLOWED = 200  # their ids are in the page's URL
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


def progress_url(submissions: Iterable[Submission]) -> str:
    """The page that follows these submissions until Amazon has them."""
    ids = [str(one.pk) for one in submissions][:MAX_FOLLOWED]
    return f"{reverse('submission-progress')}?ids={','.join(ids)}"


@require_safe
def progress(request: HttpRequest) -> HttpResponse:
    ids = [whole_number(text) for text in request.GET.get("ids", "").split(",")[:MAX_FOLLOWED]]
    followed = Submission.objects.filter(pk__in=ids).defer("payload", "baseline").order_by("pk")
    context = {
        "submissions": followed,
        "done": sum(one.state in states.COMPLETED for one in followed),
        "failed": sum(one.state in (*states.IN_DOUBT, *states.VOID) for one in followed),
        "rows": [(one, SENDERS[one.kind].link(one.subject)) for one in followed],
    }
    return page_or_fragment(request, "outbox/progress.html", "outbox/progress_state.html", context)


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
