"""The sign-in pages. A user with a second factor is not signed in until the code is right."""

import time
from datetime import timedelta

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.debug import sensitive_post_parameters

from sellerhub.access import lockout, second_factor
from sellerhub.access.forms import CodeForm
from sellerhub.errors import Problem
from sellerhub.staff import invitations, roles
from sellerhub.staff.forms import FirstUserForm, NewPasswordForm
from sellerhub.staff.models import User
from sellerhub.ui.actions import posted

BACKEND = "django.contrib.auth.backends.ModelBackend"
AWAITING_CODE = "halfway"  # the session entry for a sign-in that still needs its code
CODE_WITHIN_SECONDS = 300


def _open_session(request: HttpRequest, user: User) -> None:
    login(request, user, BACKEND)
    # Fix the expiry time now. By default, every write to the session would extend it.
    request.session.set_expiry(timedelta(seconds=settings.SESSION_COOKIE_AGE))


def _after_password(request: HttpRequest, user: User, next_url: str) -> HttpResponse:
    """Sign the user in, or ask for their code if they have a second factor."""
    if second_factor.is_set_up(user):
        request.session.cycle_key()
        expires_at = time.time() + CODE_WITHIN_SECONDS
        request.session[AWAITING_CODE] = [
            user.pk,
            user.get_session_auth_hash(),
            expires_at,
            next_url,
        ]
        return redirect("sign-in-code")
    _open_session(request, user)
    return redirect(next_url)


class SignIn(auth_views.LoginView):
    template_name = "staff/sign_in.html"
    redirect_authenticated_user = True
    extra_context = {"has_users": lambda: User.objects.exists()}

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        user = User.objects.get(pk=form.get_user().pk)
        return _after_password(self.request, user, self.get_success_url())


@login_not_required
@sensitive_post_parameters()
def code(request: HttpRequest) -> HttpResponse:
    pk, password_hash, expires_at, next_url = request.session.get(AWAITING_CODE, [0, "", 0, ""])
    user = User.objects.filter(pk=pk, is_active=True).first()
    if not user or time.time() > expires_at or user.get_session_auth_hash() != password_hash:
        return redirect("sign-in")
    if lockout.is_locked(request, user):
        return render(request, "access/locked.html", status=429)
    form = CodeForm(posted(request))
    if form.is_valid():
        try:
            if second_factor.use(user, form.cleaned_data["code"]):
                del request.session[AWAITING_CODE]
                _open_session(request, user)
                return redirect(next_url)
            lockout.count_failure(request, user)
            form.add_error("code", "That code is wrong, or was used already.")
        except Problem as problem:
            form.add_error(None, f"{problem} A recovery code still works.")
    return render(request, "access/code.html", {"form": form})


@login_not_required
def to_sign_in(request: HttpRequest) -> HttpResponse:
    """Replace the admin's own sign-in page, so that the same rules apply to everyone."""
    if request.user.is_authenticated:
        roles.require(request, roles.Role.ADMINISTRATOR)
    return auth_views.redirect_to_login(request.GET.get("next", "/admin/"))


@login_not_required
@sensitive_post_parameters()
def welcome(request: HttpRequest, token: str) -> HttpResponse:
    """The page behind a one-time link: choose a password, or create the first user."""
    if not (invitation := invitations.find(token)):
        return render(request, "staff/link_used.html", status=404)
    invited, data = invitation.user, posted(request)
    form = NewPasswordForm(invited, data) if invited else FirstUserForm(data)
    if not form.is_valid():
        return render(request, "staff/welcome.html", {"form": form, "invited": invited})
    user = form.save(commit=False)
    if not invitations.accept(invitation, user):
        return render(request, "staff/link_used.html", status=404)
    lockout.unlock(user)
    messages.success(request, "Your password is set.")
    return _after_password(request, user, "today")
