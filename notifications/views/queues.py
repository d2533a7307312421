"""The queues' section of Connections."""

import time
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from notifications.checks import drift
from notifications.models import Destination, Queue
from notifications.routing import eventbridge, queues
from sellerhub.errors import Problem
from sellerhub.staff.views import administrators_only
from sellerhub.ui.actions import reporting
from sellerhub.ui.words import count

PULL_SECONDS = 20


def section() -> dict[str, Any]:
    return {"queues": Queue.objects.order_by("pk")}


@administrators_only
@require_POST
def mend(request: HttpRequest, pk: int) -> HttpResponse:
    queue = get_object_or_404(Queue, pk=pk)
    with reporting(request):
        mended = queues.mend(queue)
        for bridge in Destination.objects.filter(queue=mended, kind=Destination.Kind.EVENTBRIDGE):
            eventbridge.connect(bridge.resource, mended)
        drift.check_queue(mended)
        messages.success(request, f"Amazon may send to the queue {mended}.")
    return redirect("connections")


@administrators_only
@require_POST
def pull_dead_letters(request: HttpRequest, pk: int) -> HttpResponse:
    queue, ends = get_object_or_404(Queue, pk=pk), time.monotonic() + PULL_SECONDS

    def mind_the_time() -> None:
        if time.monotonic() > ends:
            raise Problem("Some dead letters are in the Inbox now, and more wait: press it again.")

    with reporting(request):
        new = queues.pull_dead_letters(queue, between_batches=mind_the_time)
        drift.check_queue(queue)
        messages.success(request, f"No dead letter is left. {count(new, 'was new', 'were new')}.")
    return redirect("connections")
