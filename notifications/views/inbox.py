"""A notification's page, and what can be done to one or many."""

import time
from collections.abc import Iterator
from typing import Any

from django.contrib import messages
from django.db.models import Max
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRedirect

from notifications import catalogue, envelope, replaying
from notifications.models import Condition, Notification
from notifications.sources import SOURCES, label_of
from notifications.views.lists import InboxFilters
from sellerhub.accounts.models import Account
from sellerhub.alerts.models import Alert
from sellerhub.outside import Node, clean
from sellerhub.staff.roles import administrators_only
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import chosen_rows, reporting, whole_number
from sellerhub.ui.lists import page_or_fragment
from sellerhub.ui.words import count, shorten, spaced

MOST_FIELDS = 200
DEEPEST_FIELD = 12
STEP_SECONDS = 1.5


def _fields(node: Node, path: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    if len(path) > DEEPEST_FIELD:
        return
    if node.is_object:
        for name, child in node.fields():
            yield from _fields(child, (*path, spaced(name).capitalize()))
    elif isinstance(node.value, list):
        for number, child in enumerate(node, 1):
            yield from _fields(child, (*path, str(number)))
    elif node and node.value != "":
        yield " / ".join(path), shorten(node.text() or node.dumps(), 500)


def _details(row: Notification) -> tuple[str, dict[str, Any]]:
    if row.body is None or row.state == Notification.State.UNREADABLE:
        return "", {}
    if source := SOURCES.get(row.source):
        return source.details(row)
    read = envelope.read(row.text)
    fields = list(_fields(catalogue.kind_of(row.type).content(read.payload)))[:MOST_FIELDS]
    can_assign = row.state == Notification.State.UNMATCHED and read.subscription_id
    return "notifications/details.html", {
        "sections": catalogue.sections(read),
        "fields": fields,
        "accounts": Account.objects.at_amazon() if can_assign else [],
    }


@require_safe
def notification(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Notification.objects.select_related("account"), pk=pk)
    template, details = _details(row)
    raised = Condition.objects.filter(notification=row, is_bad=True)
    context = {
        **details,
        "details_template": template,
        "notification": row,
        "label": label_of(row.source, row.type) or "Unreadable message",
        "body": clean(row.text),
        "alerts": [
            one for raising in raised for one in Alert.objects.open().about(raising.subject)
        ],
    }
    return render(request, "notifications/notification.html", context)


@require_POST
def replay(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Notification, pk=pk)
    if replaying.replay(Notification.objects.filter(pk=pk), user=signed_in(request)):
        row.refresh_from_db()
        messages.success(request, f"Replayed. It is {row.state}.")
    else:
        messages.error(request, "It has no readable body, so there is nothing to replay.")
    return redirect(row)


@require_POST
def replay_many(request: HttpRequest) -> HttpResponse:
    """Each request replays for a moment and reports; the page then asks for the next step."""
    chosen = replaying.replayable(chosen_rows(request, InboxFilters, Notification.objects.all()))
    after, done, last = (
        whole_number(request.POST.get(key, "")) for key in ("after", "done", "last")
    )
    last = (
        last or chosen.aggregate(last=Max("pk"))["last"] or 0
    )  # later arrivals are not part of it
    ends = time.monotonic() + STEP_SECONDS
    for ids in replaying.steps(chosen.filter(pk__gt=after, pk__lte=last), user=signed_in(request)):
        after, done = ids[-1], done + len(ids)
        if time.monotonic() > ends:
            break
    if left := chosen.filter(pk__gt=after, pk__lte=last).count():
        kept = [(key, text) for key in ("ids", "all") for text in request.POST.getlist(key)]
        hidden = [*kept, ("after", after), ("done", done), ("last", last)]
        context = {"hidden": hidden, "done": done, "total": done + left}
        return page_or_fragment(
            request, "notifications/replay.html", "notifications/replay_progress.html", context
        )
    if done:
        messages.success(request, f"Replayed {count(done, 'message')}.")
    else:
        messages.warning(request, "Nothing was replayed: tick messages that can be read.")
    url = f"{reverse('inbox')}?{request.GET.urlencode()}"
    return HttpResponseClientRedirect(url) if "HX-Request" in request.headers else redirect(url)


@require_POST
def dismiss(request: HttpRequest) -> HttpResponse:
    filters = InboxFilters(request.GET, Notification.objects.all())
    total = replaying.dismiss(filters.qs, user=signed_in(request)) if filters.is_valid() else 0
    messages.success(request, f"Dismissed the alert for {count(total, 'message')}; all are kept.")
    return redirect(f"{reverse('inbox')}?{request.GET.urlencode()}")


@administrators_only
@require_POST
def assign(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Notification, pk=pk, state=Notification.State.UNMATCHED)
    chosen = whole_number(request.POST.get("account", ""))
    account = get_object_or_404(Account.objects.at_amazon(), pk=chosen)
    with reporting(request):
        replaying.assign(row, account, user=signed_in(request))
        messages.success(request, f"Messages from this subscription now go to {account}.")
    return redirect(row)
