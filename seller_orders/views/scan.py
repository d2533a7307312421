"""The pages Scan, Check a list, and Do not ship."""

from collections import Counter

from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from seller_orders import codes, exports, hooks
from seller_orders.models import Order, Scan
from seller_orders.models.warehouse import Verdict
from seller_orders.scan import do_not_ship, lookup
from seller_orders.sync import missed_notifications
from seller_orders.views.forms import ListForm
from sellerhub.errors import Problem
from sellerhub.sheets.writing import FORMATS
from sellerhub.staff.roles import Role, changed_by
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted
from sellerhub.ui.lists import download, page_or_fragment

RECENT_SCANS = 10
_NOTICE_CLASSES = {Verdict.STOP: "act", Verdict.NOT_SURE: "warning", Verdict.OK: "success"}


def _check(request: HttpRequest, texts: list[str], via: Scan.Via) -> list[lookup.Answer]:
    user = signed_in(request)
    return lookup.check(texts, via=via, actor=str(user), user=user)


@changed_by(Role.WAREHOUSE)
def scan(request: HttpRequest) -> HttpResponse:
    if "notice" in request.GET and "HX-Request" in request.headers:
        return render(
            request, "seller_orders/late_notice.html", {"delay": missed_notifications.delay()}
        )
    code = codes.normalize(request.POST.get("code", ""))
    recent = Scan.objects.filter(user=signed_in(request), via=Scan.Via.SCANNER).order_by("-pk")
    answer = _check(request, [code], Scan.Via.SCANNER)[0] if code else None
    order = answer.most_severe.order if answer else None
    context = {
        "answer": answer,
        "case_notes": hooks.notes([order.pk])[order.pk] if order else [],
        "recent": recent[:RECENT_SCANS],
        "delay": missed_notifications.delay(),
    }
    return page_or_fragment(
        request, "seller_orders/scan.html", "seller_orders/scan_reply.html", context
    )


@changed_by(Role.WAREHOUSE)
def check_list(request: HttpRequest) -> HttpResponse:
    form, answers = ListForm(posted(request)), []
    if form.is_valid():
        try:
            answers = _check(request, form.cleaned_data["numbers"], Scan.Via.LIST)
        except Problem as problem:
            form.add_error("numbers", str(problem))
    worst = max((one.verdict for one in answers), key=lambda one: one.severity, default=Verdict.OK)
    context = {
        "form": form,
        "notice_class": _NOTICE_CLASSES[worst],
        "delay": missed_notifications.delay(),
        "answers": sorted(answers, key=lambda one: -one.verdict.severity),
        "totals": dict(Counter(answer.verdict.value for answer in answers)),
    }
    return render(request, "seller_orders/check_list.html", context)


@require_safe
def do_not_ship_list(request: HttpRequest) -> HttpResponseBase:
    if (file_format := request.GET.get("export", "")) in FORMATS:
        return download(exports.DO_NOT_SHIP, file_format)
    context = {
        "entries": do_not_ship.entries(Order.objects.all()),
        "formats": FORMATS,
        "now": timezone.now(),
    }
    return render(request, "seller_orders/do_not_ship.html", context)
