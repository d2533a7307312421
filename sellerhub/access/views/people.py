from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from sellerhub.access import lockout, resetting
from sellerhub.access.forms import PersonForm
from sellerhub.staff import audit, invitations
from sellerhub.staff.models import User
from sellerhub.staff.roles import administrators_only
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted


@administrators_only
@require_safe
def people(request: HttpRequest) -> HttpResponse:
    everyone = User.objects.select_related("second_factor").order_by("-is_active", "username")
    locked = [person for person in everyone if lockout.is_locked(request, person)]
    context = {"people": everyone, "locked": locked, "is_required": settings.REQUIRE_TOTP}
    return render(request, "access/people.html", context)


def _show_link(request: HttpRequest, user: User, path: str | None) -> HttpResponse:
    """In the reply itself: a message would put the link in a cookie."""
    link = (
        f"{settings.PUBLIC_URL}{path}" if settings.PUBLIC_URL else request.build_absolute_uri(path)
    )
    return render(request, "access/link.html", {"person": user, "link": link})


@administrators_only
def person(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    by, existing = signed_in(request), get_object_or_404(User, pk=pk) if pk else None
    form = PersonForm(posted(request), instance=existing, by=by)
    if not form.is_valid():
        is_locked = existing and lockout.is_locked(request, User.objects.get(pk=existing.pk))
        context = {"form": form, "person": existing, "is_locked": is_locked}
        return render(request, "access/person.html", context)
    with transaction.atomic():
        saved = form.save()
        state = saved.standing if saved.is_active else "switched off"
        text = f"{'Changed' if existing else 'Added'} {saved.username}: {state}."
        audit.record(user=by, subject=saved.subject, action="person_saved", text=text)
    if not existing:
        return _show_link(request, saved, invitations.invite(saved))
    messages.success(request, text)
    return redirect("people")


@administrators_only
@require_POST
def reset(request: HttpRequest, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk)
    return _show_link(request, user, resetting.start_over(user, by=signed_in(request)))


@administrators_only
@require_POST
def unlock(request: HttpRequest, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk)
    lockout.unlock(user)
    text = f"Unlocked {user.username}."
    audit.record(user=signed_in(request), subject=user.subject, action="unlocked", text=text)
    messages.success(request, text)
    return redirect("people")
