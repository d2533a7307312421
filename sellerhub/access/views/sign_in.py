"""Signing in. With a second factor, nobody is signed in until the code is right."""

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
HALFWAY = "halfway"
CODE_WITHIN_SECONDS = 300


def _open_session(request: HttpRequest, user: User) -> None:
    login(request, user, BACKEND)
    # A fixed moment, or each change to the session would start its hours afresh.
    request.session.set_expiry(timedelta(seconds=settings.SESSION_COOKIE_AGE))


def _let_in(request: HttpRequest, user: User, then: str) -> HttpResponse:
    if second_factor.is_set_up(user):
        request.session.cycle_key()
        ends = time.time() + CODE_WITHIN_SECONDS
        request.session[HALFWAY] = [user.pk, user.get_session_auth_hash(), ends, then]
        return redirect("sign-in-code")
    _open_session(request, user)
    return redirect(then)


class SignIn(auth_views.LoginView):
    template_name = "staff/sign_in.html"
    redirect_authenticated_user = True
    extra_context = {"has_users": lambda: User.objects.exists()}

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        user = User.objects.get(pk=form.get_user().pk)
        return _let_in(self.request, user, self.get_success_url())


@login_not_required
@sensitive_post_parameters()
def code(request: HttpRequest) -> HttpResponse:
    pk, password_hash, ends, then = request.session.get(HALFWAY, [0, "", 0, ""])
    user = User.objects.filter(pk=pk, is_active=True).first()
    if not user or time.time() > ends or user.get_session_auth_hash() != password_hash:
        return redirect("sign-in")
    if lockout.is_locked(request, user):
        return render(request, "access/locked.html", status=429)
    form = CodeForm(posted(request))
    if form.is_valid():
        try:
            if second_factor.use(user, form.cleaned_data["code"]):
                del request.session[HALFWAY]
                _open_session(request, user)
                return redirect(then)
            lockout.count_failure(request, user)
            form.add_error("code", "That code is wrong, or was used already.")
        except Problem as problem:
            form.add_error(None, f"{problem} A recovery code still works.")
    return render(request, "access/code.html", {"form": form})


@login_not_required
def to_sign_in(request: HttpRequest) -> HttpResponse:
    """In place of the admin's own, so that one door's rules cover both."""
    if request.user.is_authenticated:
        roles.require(request, roles.Role.ADMINISTRATOR)
    return auth_views.redirect_to_login(request.GET.get("next", "/admin/"))


@login_not_required
@sensitive_post_parameters()
def welcome(request: HttpRequest, token: str) -> HttpResponse:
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
    return _let_in(request, user, "today")
