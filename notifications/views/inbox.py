"""A notification's page, and the actions on notifications: replay, dismiss and assign."""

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

from notifications import catalogue, envelope
from notifications.conditions import listing_links
from notifications.inbox import assign_account, replay
from notifications.inbox.sources import SOURCES, label_of
from notifications.listings import history, names
from notifications.models import Condition, Notification, Subscription
from notifications.views.lists import InboxFilters
from sellerhub.accounts.models import Account
from sellerhub.alerts.models import Alert
from sellerhub.errors import Problem
from sellerhub.lenient_json import Node
from sellerhub.staff.roles import administrators_only
from sellerhub.staff.views import signed_in
from sellerhub.text import clean
from sellerhub.ui.actions import chosen_rows, showing_problems, whole_number
from sellerhub.ui.lists import page_or_fragment
from sellerhub.ui.words import count, shorten, spaced

MOST_FIELDS = 200
DEEPEST_FIELD = 12
STEP_SECONDS = 1.5


def _fields(node: Node, path: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    """Flatten a payload into (label, value) pairs."""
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
    """Return the template and context for the part of the page that depends on the type."""
    if not row.is_replayable:
        return "", {}
    if source := SOURCES.get(row.source):
        return source.details(row)
    read = envelope.read(row.text)
    kind = catalogue.kind_of(row.type)
    content = kind.content(read.payload)
    assigned = Subscription.objects.assigned().filter(subscription_id=read.subscription_id)
    can_assign = row.state == Notification.State.UNMATCHED and read.subscription_id
    return "notifications/details.html", {
        "sections": catalogue.sections(read),
        "fields": list(_fields(content))[:MOST_FIELDS],
        "accounts": assign_account.candidates(row.type) if can_assign else [],
        "named_partner": kind.partner_of(content),
        "assigned": assigned.select_related("account"),
    }


def _listing_url(row: Notification) -> str:
    if not (row.account_id and row.subject and row.type in names.TYPES):
        return ""
    return listing_links.url(row.account_id, row.subject, history.entry_of(row).marketplace)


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
        "listing_url": _listing_url(row),
        "body": clean(row.text),
        "alerts": [
            one for condition in raised for one in Alert.objects.open().about(condition.subject)
        ],
    }
    return render(request, "notifications/notification.html", context)


@require_POST
def replay_one(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Notification, pk=pk)
    if not replay.replay(Notification.objects.filter(pk=pk), user=signed_in(request)):
        messages.error(request, "It has no readable body, so there is nothing to replay.")
        return redirect(row)
    row.refresh_from_db()
    if row.state == Notification.State.FAILED:
        messages.error(request, "The replay failed, so the message is still not applied.")
    elif row.state == Notification.State.UNMATCHED:
        messages.warning(request, "The replay found no account for it, so it is not applied.")
    else:
        messages.success(request, f"Replayed. It is {row.state}.")
    return redirect(row)


@require_POST
def replay_many(request: HttpRequest) -> HttpResponse:
    """Replay for up to STEP_SECONDS, then return a progress form that posts the next step."""
    chosen = replay.replayable(chosen_rows(request, InboxFilters, Notification.objects.all()))
    after, last, done, failed, unmatched = (
        whole_number(request.POST.get(key, ""))
        for key in ("after", "last", "done", "failed", "unmatched")
    )
    tally = replay.Tally(done, failed, unmatched)
    # Messages that arrive after the first step are left out, so that the replay ends.
    last = last or chosen.aggregate(last=Max("pk"))["last"] or 0
    ends = time.monotonic() + STEP_SECONDS
    for ids in replay.steps(chosen.filter(pk__gt=after, pk__lte=last), user=signed_in(request)):
        after = ids[-1]
        tally.add(ids)
        if time.monotonic() > ends:
            break
    if left := chosen.filter(pk__gt=after, pk__lte=last).count():
        kept = [(key, text) for key in ("ids", "all") for text in request.POST.getlist(key)]
        hidden = [*kept, ("after", after), ("last", last), *vars(tally).items()]
        context = {"hidden": hidden, "done": tally.done, "total": tally.done + left}
        return page_or_fragment(
            request, "notifications/replay.html", "notifications/replay_progress.html", context
        )
    messages.add_message(request, tally.level, str(tally))
    url = f"{reverse('inbox')}?{request.GET.urlencode()}"
    return HttpResponseClientRedirect(url) if "HX-Request" in request.headers else redirect(url)


@require_POST
def dismiss(request: HttpRequest) -> HttpResponse:
    filters = InboxFilters(request.GET, Notification.objects.all())
    total = replay.dismiss(filters.qs, user=signed_in(request)) if filters.is_valid() else 0
    if total:
        text = f"Dismissed the alert for {count(total, 'message')}; all are kept."
        messages.success(request, text)
    else:
        messages.warning(request, "None of these messages raises an alert any more.")
    return redirect(f"{reverse('inbox')}?{request.GET.urlencode()}")


@administrators_only
@require_POST
def assign(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Notification, pk=pk)
    chosen = whole_number(request.POST.get("account", ""))
    with showing_problems(request):
        if not (account := Account.objects.at_amazon().filter(pk=chosen).first()):
            raise Problem("Choose the account that this subscription belongs to.")
        assign_account.assign(row, account, user=signed_in(request))
        messages.success(request, f"Messages from this subscription now go to {account}.")
    return redirect(row)


@administrators_only
@require_POST
def unassign(request: HttpRequest, pk: int) -> HttpResponse:
    with showing_problems(request):
        if not (subscription := Subscription.objects.assigned().filter(pk=pk).first()):
            raise Problem("That assignment has already been taken back.")
        total = assign_account.unassign(subscription, user=signed_in(request))
        text = f"The assignment to {subscription.account} is taken back"
        messages.success(request, f"{text}, with {count(total, 'message')}.")
    return redirect(f"{reverse('inbox')}?state={Notification.State.UNMATCHED}")
