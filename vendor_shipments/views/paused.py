"""Ending the pause of notices after a restore."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import showing_problems, whole_number
from vendor_shipments import pauses
from vendor_shipments.notices import after_restore
from vendor_shipments.notices.history import KIND


@require_http_methods(["GET", "HEAD", "POST"])
def paused(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        account = whole_number(request.POST.get("account", ""))
        went = [whole_number(text) for text in request.POST.getlist("went")]
        with showing_problems(request):
            for pause in pauses.of_kind(KIND).filter(account=account):
                after_restore.resume(pause, went, user=signed_in(request))
                messages.success(request, f"{pause.account} can send notices again.")
        return redirect("notices-paused" if pauses.of_kind(KIND).exists() else "shipments")
    rows = [
        {"pause": one, "shipments": after_restore.may_have_gone(one)}
        for one in pauses.of_kind(KIND)
    ]
    context = {"documents": "notices", "pauses": rows}
    return render(request, "vendor_shipments/notices/paused.html", context)
