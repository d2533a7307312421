"""Views for Today, the switcher, search, Settings, Connections, the check-up and /health."""

from typing import get_args

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from sellerhub import scope
from sellerhub.accounts import switcher
from sellerhub.accounts.models import Account
from sellerhub.dashboard import checkup, frame, health, today
from sellerhub.dashboard.registry import CONNECTIONS, NOTICES, SEARCHES, SETTINGS, SettingGroup
from sellerhub.db import TRANSIENT_ERRORS
from sellerhub.staff.roles import Role, changed_by
from sellerhub.ui import live, searching
from sellerhub.ui.actions import whole_number
from sellerhub.ui.lists import is_unchanged, page_or_fragment

MAX_HITS = 25  # of each kind
LONGEST_SEARCH = 200


@require_safe
def today_page(request: HttpRequest) -> HttpResponse:
    version = today.version()
    if is_unchanged(request, version):
        # A change may be waiting for the next rebuild, so the next poll has to get this far too.
        return HttpResponse(status=204, headers={live.HEADER: ""})
    offered = {item.url_name for item in frame.Frame(request).items}
    with scope.narrowed():
        tallies = today.tallies(offered)
        sections = today.sections(tallies)
    context = {
        "notices": [(heading, text) for heading, get_text in NOTICES if (text := get_text())],
        "version": version,
        "tallies": tallies.items(),
        "has_waiting_work": any(tally.count for tally in tallies.values()),
        "sections": sections,
        "has_accounts": Account.objects.exists,
    }
    return page_or_fragment(request, "dashboard/today.html", "dashboard/today_panels.html", context)


@require_safe
def live_frame(request: HttpRequest) -> HttpResponse:
    """The fragment that every page polls, to refresh its banner and navigation counts."""
    return render(request, "dashboard/live_frame.html")


@changed_by(Role.VIEWER)
@require_POST
def switch_account(request: HttpRequest) -> HttpResponse:
    """Choose one account or all, and open the same section if that account has it."""
    pk = whole_number(request.POST.get("account", ""))
    account = get_object_or_404(Account, pk=pk) if pk else None
    switcher.choose(request, account)
    offered = frame.items_for(
        [account] if account else list(Account.objects.all()), frame.role_of(request)
    )
    section = request.POST.get("section", "")
    return redirect(section if section in [item.url_name for item in offered] else "today")


@require_safe
def search(request: HttpRequest) -> HttpResponse:
    text = request.GET.get("q", "").strip()[:LONGEST_SEARCH]
    hits = [hit for find in SEARCHES for hit in find(text, MAX_HITS)] if text else []
    exact = [hit for hit in hits if hit.exact]
    if len(exact) == 1:
        return redirect(exact[0].link)
    context = {"text": text, "hits": hits, "most": MAX_HITS, "limit": searching.LIMIT_IN_WORDS}
    return render(request, "dashboard/search.html", context)


@require_safe
def settings_page(request: HttpRequest) -> HttpResponse:
    kinds = {"", *Account.objects.values_list("kind", flat=True)}
    shown = [
        one
        for one in sorted(SETTINGS, key=lambda one: one.order)
        if one.account_kind in kinds and (request.user.is_superuser or not one.administrators_only)
    ]
    groups = [
        (group, members)
        for group in get_args(SettingGroup)
        if (members := [one for one in shown if one.group == group])
    ]
    return render(request, "dashboard/settings.html", {"groups": groups})


@require_safe
def connections(request: HttpRequest) -> HttpResponse:
    context = {
        "accounts": Account.objects.at_amazon(),
        "sections": [name for name, _ in CONNECTIONS],
    }
    for _, section_context in CONNECTIONS:
        context |= section_context()
    return page_or_fragment(
        request, "dashboard/connections.html", "dashboard/connections_state.html", context
    )


def checkup_page(request: HttpRequest) -> HttpResponse:
    findings = checkup.run() if request.method == "POST" else []
    levels = [finding.level for finding in findings]
    context = {
        "findings": findings,
        "failed": [finding for finding in findings if finding.level != "ok"],
        "passed": [finding for finding in findings if finding.level == "ok"],
        "problems": levels.count("problem"),
        "warnings": levels.count("warning"),
    }
    return render(request, "dashboard/checkup.html", context)


@login_not_required
@require_safe
def health_state(request: HttpRequest) -> HttpResponse:
    try:
        is_healthy = not health.assess().stale
    except TRANSIENT_ERRORS:
        is_healthy = False
    return JsonResponse(
        {"status": "ok" if is_healthy else "failing"}, status=200 if is_healthy else 503
    )
