"""The pages where administrators add, change, unlock and reset people."""

from collections.abc import Callable

from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import resolve
from django.views.decorators.http import require_POST, require_safe

from sellerhub.access import lockout, sign_in_reset
from sellerhub.access.forms import PersonForm
from sellerhub.staff import account_limits, audit, invitations, shown_secrets
from sellerhub.staff.models import Invitation, User
from sellerhub.staff.roles import administrators_only
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted


@administrators_only
@require_safe
def people(request: HttpRequest) -> HttpResponse:
    everyone = User.objects.select_related("second_factor").prefetch_related("accounts")
    everyone = everyone.order_by("-is_active", "username")
    rows = [(person, *_state_badge(request, person)) for person in everyone]
    context = {"people": rows, "is_required": settings.REQUIRE_TOTP}
    return render(request, "access/people.html", context)


def _state_badge(request: HttpRequest, person: User) -> tuple[str, str]:
    """The label and tone of the badge that says whether the person can sign in."""
    if not person.is_active:
        return "Switched off", ""
    if lockout.is_locked(request, person):
        return "Locked", "act"
    return ("Active", "good") if person.has_usable_password() else ("No password yet", "warn")


def _invitation_at(path: str) -> Invitation | None:
    return invitations.find(resolve(path).kwargs["token"])


def _link_page(request: HttpRequest, invite: Callable[[], str]) -> HttpResponse | None:
    """Render the page with the one-time link that `invite` makes, or return None if it makes none.

    The link is shown in this response, because a flash message would store it in a cookie.
    """
    try:
        path = shown_secrets.make_once(
            request,
            invite,
            still_works=lambda path: _invitation_at(path) is not None,
            what="Its link",
            remedy="For a new link, open the person and choose “Reset their sign-in”.",
        )
    except shown_secrets.NoLongerShown as problem:
        messages.warning(request, str(problem))
        return redirect("people")
    if not (invitation := path and _invitation_at(path)):
        return None
    link = (
        f"{settings.PUBLIC_URL}{path}" if settings.PUBLIC_URL else request.build_absolute_uri(path)
    )
    return render(request, "access/link.html", {"person": invitation.user, "link": link})


def _save(request: HttpRequest, form: PersonForm) -> str:
    """Save the person, write the audit entry, and return that entry's text."""
    by = signed_in(request)
    verb = "Changed" if form.instance.pk else "Added"
    audit.record_renaming(form.instance, by=by)
    saved = form.save()
    text = f"{verb} {saved.username}: {saved.role_in_force if saved.is_active else 'switched off'}."
    text += form.limit_in_words()
    audit.record(user=by, subject=saved.subject, action="person_saved", text=text)
    account_limits.warn(request, saved)
    return text


@administrators_only
def new_person(request: HttpRequest) -> HttpResponse:
    form = PersonForm(posted(request), by=signed_in(request))

    def add() -> str:
        if not form.is_valid():
            return ""
        _save(request, form)
        return invitations.invite(form.instance) or ""

    return _link_page(request, add) or render(request, "access/person.html", {"form": form})


@administrators_only
def person(request: HttpRequest, pk: int) -> HttpResponse:
    by = signed_in(request)
    form = PersonForm(posted(request), instance=get_object_or_404(User, pk=pk), by=by)
    if form.is_bound:
        with transaction.atomic():
            if form.is_valid():
                messages.success(request, _save(request, form))
                return redirect("people")
    stored = User.objects.get(pk=pk)  # validation has changed the form's own copy
    context = {
        "form": form,
        "person": stored,
        "is_locked": lockout.is_locked(request, stored),
        "can_reset": stored != by,
    }
    return render(request, "access/person.html", context)


@administrators_only
@require_POST
def reset(request: HttpRequest, pk: int) -> HttpResponse:
    by, user = signed_in(request), get_object_or_404(User, pk=pk)
    if user == by:
        messages.error(request, "You cannot reset your own sign-in: change it under Your profile.")
    elif not user.is_active:
        messages.error(request, f"{user} is switched off: switch them on first.")
    elif page := _link_page(request, lambda: sign_in_reset.reset(user, by=by) or ""):
        return page
    return redirect("person", pk)


@administrators_only
@require_POST
def unlock(request: HttpRequest, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk)
    lockout.unlock(user)
    text = f"Unlocked {user.username}."
    audit.record(user=signed_in(request), subject=user.subject, action="unlocked", text=text)
    messages.success(request, text)
    return redirect("people")
