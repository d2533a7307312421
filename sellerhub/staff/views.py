import functools
from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.contrib.messages.views import SuccessMessageMixin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.views.decorators.debug import sensitive_post_parameters

from sellerhub.staff import first_user
from sellerhub.staff.forms import FirstUserForm, ProfileForm
from sellerhub.staff.models import User
from sellerhub.ui.actions import posted


def signed_in(request: HttpRequest) -> User:
    """The request's user. The middleware lets nobody else reach a view."""
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def administrators_only(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @functools.wraps(view)
    def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not signed_in(request).is_superuser:
            raise PermissionDenied
        return view(request, *args, **kwargs)

    return guarded


class SignIn(auth_views.LoginView):
    template_name = "staff/sign_in.html"
    redirect_authenticated_user = True
    extra_context = {"has_users": lambda: User.objects.exists()}


class ChangePassword(SuccessMessageMixin, auth_views.PasswordChangeView):
    template_name = "staff/password.html"
    success_url = reverse_lazy("profile")
    success_message = "Your password is changed."


@login_not_required
def to_sign_in(request: HttpRequest) -> HttpResponse:
    if request.user.is_authenticated and not request.user.is_staff:
        raise PermissionDenied
    return auth_views.redirect_to_login(request.GET.get("next", "/admin/"))


@login_not_required
@sensitive_post_parameters()
def welcome(request: HttpRequest, token: str) -> HttpResponse:
    if not first_user.is_valid(token):
        return render(request, "staff/link_used.html", status=404)
    form = FirstUserForm(posted(request))
    if not form.is_valid():
        return render(request, "staff/welcome.html", {"form": form})
    user = form.save(commit=False)
    if not first_user.accept(token, user):
        return render(request, "staff/link_used.html", status=404)
    login(request, user)
    return redirect("today")


def profile(request: HttpRequest) -> HttpResponse:
    user = User.objects.get(pk=signed_in(request).pk)
    form = ProfileForm(posted(request), instance=user)
    if form.is_valid():
        form.save()
        messages.success(request, "Your profile is saved.")
        return redirect("profile")
    return render(request, "staff/profile.html", {"form": form})
