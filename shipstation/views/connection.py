"""The pages that connect and disconnect ShipStation."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_safe

from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.staff.roles import administrators_only
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted
from shipstation.connecting import checkup, enrolment
from shipstation.models import DEFAULT_TAG, Connection
from shipstation.states import HOLD_UNTIL
from shipstation.views.forms import ConnectionForm


@administrators_only
@require_safe
def overview(request: HttpRequest) -> HttpResponse:
    return render(request, "shipstation/overview.html", checkup.connections())


@administrators_only
@sensitive_post_parameters()
def change(request: HttpRequest, pk: int) -> HttpResponse:
    account = get_object_or_404(Account, pk=pk, kind=Account.Kind.SELLER)
    stored = Connection.objects.filter(account=account).first()
    form = ConnectionForm(posted(request), connection=stored)
    if form.is_valid():
        try:
            saved = enrolment.connect(
                account,
                *form.credentials(),
                store_ids=form.cleaned_data.get("stores", ()),
                tag_name=form.cleaned_data.get("tag", ""),
                needs_store=False,
                user=signed_in(request),
            )
        except Problem as problem:
            form.add_error(None, f"Nothing was saved. {problem}")
        else:
            messages.success(request, f"Saved {saved}: {enrolment.store_names(saved)}.")
            return redirect("connections" if stored else saved)
    context = {
        "account": account,
        "connection": stored,
        "form": form,
        "warnings": list(checkup.warnings(stored)) if stored else [],
        "tag_name": stored.tag_name if stored else DEFAULT_TAG,
        "hold_until": HOLD_UNTIL,
    }
    return render(request, "shipstation/connection.html", context)


@administrators_only
def disconnect(request: HttpRequest, pk: int) -> HttpResponse:
    connection = get_object_or_404(Connection, account=pk)
    if request.method == "POST":
        enrolment.disconnect(connection, user=signed_in(request))
        messages.success(request, f"Disconnected {connection}.")
        return redirect("connections")
    context = {"connection": connection, "held": enrolment.held(connection)}
    return render(request, "shipstation/disconnect.html", context)
