from collections.abc import Callable

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from sellerhub.outbox import decisions
from sellerhub.outbox.models import Submission
from sellerhub.outbox.senders import SENDERS
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import reporting


def _decide(request: HttpRequest, pk: int, decide: Callable[..., None], done: str) -> HttpResponse:
    submission = get_object_or_404(Submission, pk=pk)
    with reporting(request):
        decide(submission, user=signed_in(request))
        messages.success(request, done)
    return redirect(SENDERS[submission.kind].link(submission.subject))


@require_POST
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    return _decide(request, pk, decisions.withdraw, "Withdrawn. Nothing was sent.")


@require_POST
def dismiss(request: HttpRequest, pk: int) -> HttpResponse:
    return _decide(request, pk, decisions.dismiss, "The alert is dismissed.")
