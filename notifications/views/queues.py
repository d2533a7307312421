"""A queue's page, and its actions: new keys, repair, dead letters, pause and remove."""

import time

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from notifications import alerts, connection_status
from notifications.checks import drift
from notifications.forms.setup import KeysForm
from notifications.models import Destination, Queue
from notifications.routing import dead_letters, eventbridge, queues, removal
from notifications.views import it_note
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.staff import audit
from sellerhub.staff.roles import administrators_only
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted, showing_problems
from sellerhub.ui.words import count

PULL_SECONDS = 20


def _audit_and_report(request: HttpRequest, queue: Queue, text: str) -> None:
    """Record an action in the audit log, and show it as a success message."""
    audit.record(user=signed_in(request), subject=queue.subject, action="saved", text=text)
    messages.success(request, text)


@administrators_only
@sensitive_post_parameters()
def queue_page(request: HttpRequest, pk: int) -> HttpResponse:
    queue, form = get_object_or_404(Queue, pk=pk), KeysForm(posted(request))
    if form.is_valid():
        try:
            queue = queues.ensure(
                queue.url, region=queue.aws_region, keys=form.keys(), read=queue.active
            )
        except Problem as problem:
            form.add_error(None, f"{problem} The keys were not saved.")
        else:
            _audit_and_report(request, queue, f"Saved new AWS keys for the queue {queue}.")
            drift.check_queue(queue)
            return redirect(queue)
    context = {
        "queue": queue,
        "form": form,
        "status": connection_status.of_queues([queue])[0],
        "region": queue.aws_region,
        **it_note.context(queue.aws_region, str(queue)),
    }
    return render(request, "notifications/queue.html", context)


@administrators_only
@require_POST
def repair(request: HttpRequest, pk: int) -> HttpResponse:
    queue = get_object_or_404(Queue, pk=pk)
    with showing_problems(request):
        queue = queues.repair(queue)
        for bridge in Destination.objects.filter(queue=queue, kind=Destination.Kind.EVENTBRIDGE):
            eventbridge.connect(bridge.resource, queue)
        drift.check_queue(queue)
        stopped = "" if queue.active else " SellerHub still does not read it."
        _audit_and_report(
            request, queue, f"Repaired the queue {queue}: Amazon may send to it.{stopped}"
        )
    return redirect(queue)


@administrators_only
@require_POST
def pull_dead_letters(request: HttpRequest, pk: int) -> HttpResponse:
    queue, deadline = get_object_or_404(Queue, pk=pk), time.monotonic() + PULL_SECONDS

    def stop_at_deadline() -> None:
        if time.monotonic() > deadline:
            raise Problem("Some dead letters are in the Inbox now, and more wait: press it again.")

    with showing_problems(request):
        new = dead_letters.pull_in(queue, between_batches=stop_at_deadline)
        drift.check_queue(queue)
        messages.success(request, f"No dead letter is left. {count(new, 'was new', 'were new')}.")
    return redirect(queue)


@administrators_only
@require_POST
def pause(request: HttpRequest, pk: int) -> HttpResponse:
    queue = get_object_or_404(Queue, pk=pk)
    with transaction.atomic():
        queue.active = "resume" in request.POST
        queue.save(update_fields=["active"])
        _audit_and_report(
            request, queue, f"{'Resumed' if queue.active else 'Stopped'} reading {queue}."
        )
    drift.close_unused_alerts()
    if queue.active:
        served = Account.objects.connected().filter(subscription__destination__queue=queue)
        for account in served.distinct():
            drift.check_account(account)
    alerts.refresh_alerts()
    return redirect(queue)


@administrators_only
def remove(request: HttpRequest, pk: int) -> HttpResponse:
    if not (queue := Queue.objects.filter(pk=pk).first()):
        messages.info(request, "That queue is already removed.")
        return redirect("connections")
    if request.method == "POST":
        with showing_problems(request):
            removal.remove_queue(queue, user=signed_in(request))
            drift.close_unused_alerts()
            alerts.refresh_alerts()
            messages.success(request, f"The queue {queue} is removed. Nothing changed in AWS.")
            return redirect("connections")
    context = {"queue": queue, "subscriptions": removal.subscriptions_to(queue)}
    return render(request, "notifications/remove_queue.html", context)
