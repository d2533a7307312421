"""Views for dismissing alerts and managing alert channels."""

from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from sellerhub.alerts import actions, causes, delivery, kinds
from sellerhub.alerts.forms import KindsForm, LimitForm, SummaryForm, TargetForm, target_form
from sellerhub.alerts.lists import AlertFilters
from sellerhub.alerts.models import Alert, Target
from sellerhub.errors import Problem
from sellerhub.jobs import leases
from sellerhub.staff import audit
from sellerhub.staff.roles import administrators_only
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import chosen_rows, posted, showing_problems
from sellerhub.ui.words import count

TESTED = "A test went to {}. Check that it has arrived."


@require_POST
def dismiss(request: HttpRequest) -> HttpResponse:
    chosen = chosen_rows(request, AlertFilters, Alert.objects.all())
    if total := actions.dismiss(chosen, user=signed_in(request)):
        messages.success(request, f"Dismissed {count(total, 'alert')}.")
    else:
        messages.warning(request, "Nothing was dismissed: tick the alerts first.")
    return redirect(f"{reverse('alerts')}?{request.GET.urlencode()}")


@administrators_only
def alert_settings(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        actions.switch(on=request.POST.getlist("on"), user=signed_in(request))
        messages.success(request, "The optional alerts are saved.")
        return redirect("alert-settings")
    context = {
        "targets": Target.objects.select_related("summary").prefetch_related("accounts"),
        "switchable": [kind for kind in kinds.in_order() if kind.switchable],
        "off": causes.switched_off(),
        "has_public_url": bool(settings.PUBLIC_URL),
    }
    return render(request, "alerts/settings.html", context)


def save_target(
    request: HttpRequest,
    form: TargetForm,
    limit: LimitForm | None = None,
    summary: SummaryForm | None = None,
) -> bool:
    """Save the channel, and return whether that worked.

    A new address is saved only after a test message reaches it. Otherwise the error is added to the
    form.
    """
    try:
        if form.has_new_address:
            delivery.send_test(form.instance)
    except Problem as problem:
        form.add_error(None, f"{problem} Nothing was saved.")
        form.keep_typed_secrets()
        return False
    with transaction.atomic():
        saved: Target = form.save()
        text = f"Saved the alert channel {saved}."
        if limit:
            limit.save()
            delivery.drop_unwanted(saved)
            text += limit.limit_in_words()
        if summary:
            text += summary.save(saved)
        audit.record(user=signed_in(request), subject=saved.subject, action="saved", text=text)
        leases.wake(delivery.JOB)
    messages.success(request, TESTED.format(saved) if form.has_new_address else text)
    return True


@administrators_only
@sensitive_post_parameters()
@never_cache
def target(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    row = get_object_or_404(Target, pk=pk) if pk else None
    context = {"pk": pk, "title": str(row) if row else "Add a channel"}
    form = target_form(request, row)
    kinds_form = KindsForm(posted(request), initial={"kinds": row.kinds if row else []})
    limit = LimitForm(posted(request), instance=form.instance)
    summary = SummaryForm(posted(request), row)
    if form.is_valid() and kinds_form.is_valid() and limit.is_valid() and summary.is_valid():
        form.instance.kinds = kinds_form.cleaned_data["kinds"]
        if save_target(request, form, limit, summary):
            return redirect("alert-settings")
    forms = {"form": form, "kinds": kinds_form, "limit": limit, "summary": summary}
    return render(request, "alerts/target.html", {**context, **forms})


@administrators_only
@require_POST
def test_target(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Target, pk=pk)
    with showing_problems(request):
        delivery.send_test(row)
        messages.success(request, TESTED.format(row))
    return redirect("alert-settings")


@administrators_only
@require_POST
def delete_target(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Target, pk=pk)
    with transaction.atomic():
        text = f"Removed the alert channel {row}."
        audit.record(user=signed_in(request), subject=row.subject, action="deleted", text=text)
        row.delete()
    messages.success(request, text)
    return redirect("alert-settings")
