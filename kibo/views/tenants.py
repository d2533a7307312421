"""The page that adds or changes a Kibo tenant."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.debug import sensitive_post_parameters

from kibo.api.errors import CredentialsRefused
from kibo.models import Tenant
from kibo.tenants import enrolment
from kibo.views.forms import TenantForm
from sellerhub.errors import Problem
from sellerhub.staff.roles import administrators_only
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted


@administrators_only
@sensitive_post_parameters()
def tenant(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    user = signed_in(request)
    stored = None if pk is None else get_object_or_404(Tenant, pk=pk)
    form = TenantForm(posted(request), tenant=stored)
    if form.is_valid():
        name = stored.account.name if stored else form.cleaned_data["name"]
        active = not form.cleaned_data.get("paused")
        try:
            result = enrolment.enrol(name=name, access=form.access, active=active, user=user)
        except CredentialsRefused as error:
            text = f"{error.summary}, so nothing was saved: copy both from Dev Center again."
            form.add_error("shared_secret", text)
        except Problem as problem:
            form.add_error(None, str(problem))
        else:
            next_step = " Now subscribe its address, below, in Dev Center." if result.is_new else ""
            messages.success(request, f"Saved the Kibo tenant {name}.{next_step}")
            for warning in result.warnings:
                messages.warning(request, warning)
            return redirect("connections")
    title = f"Kibo tenant {stored}" if stored else "Add a Kibo tenant"
    address = request.build_absolute_uri(stored.webhook_address) if stored else ""
    context = {"form": form, "tenant": stored, "title": title, "address": address}
    return render(request, "kibo/tenant.html", context)
