from collections.abc import Iterator

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from notifications import catalogue, envelope, replaying
from notifications.lists import InboxFilters
from notifications.models import Notification
from sellerhub.outside import Node, clean
from sellerhub.staff.views import signed_in
from sellerhub.ui.words import count, shorten

MOST_FIELDS = 200
DEEPEST_FIELD = 12


def _fields(node: Node, path: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    if len(path) > DEEPEST_FIELD:
        return
    if node.is_object:
        for name, child in node.fields():
            yield from _fields(child, (*path, name))
    elif isinstance(node.value, list):
        for number, child in enumerate(node, 1):
            yield from _fields(child, (*path, str(number)))
    elif node:
        yield " / ".join(path), shorten(node.text() or node.dumps(), 500)


@require_safe
def notification(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Notification.objects.select_related("account"), pk=pk)
    kind, fields = catalogue.kind_of(row.type), []
    if row.body is not None and row.state != Notification.State.UNREADABLE:
        fields = list(_fields(kind.content(envelope.read(row.text).payload)))[:MOST_FIELDS]
    context = {"notification": row, "kind": kind, "fields": fields, "body": clean(row.text)}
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
def dismiss(request: HttpRequest) -> HttpResponse:
    filters = InboxFilters(request.GET, Notification.objects.all())
    total = replaying.dismiss(filters.qs, user=signed_in(request)) if filters.is_valid() else 0
    messages.success(request, f"Dismissed the alert for {count(total, 'message')}; all are kept.")
    return redirect(f"{reverse('inbox')}?{request.GET.urlencode()}")
