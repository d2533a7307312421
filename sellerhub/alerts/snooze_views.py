"""Views for snoozing alerts and bringing them back."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from sellerhub.alerts import snoozing
from sellerhub.alerts.lists import AlertFilters
from sellerhub.alerts.models import Alert
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import chosen_rows
from sellerhub.ui.words import count


@require_POST
def snooze(request: HttpRequest) -> HttpResponse:
    chosen = chosen_rows(request, AlertFilters, Alert.objects.all())
    length = request.POST.get("length", "")
    if length not in snoozing.LENGTHS:
        messages.error(request, "Nothing was snoozed: choose for how long.")
    elif total := snoozing.snooze(chosen, length, user=signed_in(request)):
        messages.success(request, f"Snoozed {count(total, 'alert')} for {length}.")
    else:
        messages.warning(request, "Nothing was snoozed: tick open alerts that are not urgent.")
    return _back(request)


@require_POST
def bring_back(request: HttpRequest) -> HttpResponse:
    chosen = chosen_rows(request, AlertFilters, Alert.objects.all())
    if total := snoozing.bring_back(chosen, user=signed_in(request)):
        messages.success(request, f"Brought back {count(total, 'alert')}.")
    else:
        messages.warning(request, "Nothing was brought back: tick alerts that are snoozed.")
    return _back(request)


def _back(request: HttpRequest) -> HttpResponse:
    """Return to the list, or with `from_alert` to the page of the alert that was acted on."""
    if "from_alert" in request.POST and (
        alert := chosen_rows(request, AlertFilters, Alert.objects.all()).first()
    ):
        return redirect(alert.link)
    return redirect(f"{reverse('alerts')}?{request.GET.urlencode()}")
