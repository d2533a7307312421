"""The profile and change-password pages."""

from django.contrib import messages
from django.contrib.auth import views as auth_views
from django.contrib.messages.views import SuccessMessageMixin
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy

from sellerhub.staff import audit, sessions
from sellerhub.staff.forms import ChangePasswordForm, ProfileForm
from sellerhub.staff.models import User
from sellerhub.ui.actions import posted


def signed_in(request: HttpRequest) -> User:
    """Return the signed-in user. The middleware ensures that there is one."""
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


class ChangePassword(SuccessMessageMixin, auth_views.PasswordChangeView):
    form_class = ChangePasswordForm
    template_name = "staff/password.html"
    success_url = reverse_lazy("profile")
    success_message = "Your password is changed."

    def form_valid(self, form: ChangePasswordForm) -> HttpResponse:
        sessions.mark_as_replaced(self.request)
        return super().form_valid(form)


def profile(request: HttpRequest) -> HttpResponse:
    user = User.objects.get(pk=signed_in(request).pk)
    form = ProfileForm(posted(request), instance=user)
    if form.is_valid():
        with transaction.atomic():
            audit.record_renaming(user, by=signed_in(request))
            user.save(update_fields=list(form.fields))
        messages.success(request, "Your profile is saved.")
        return redirect("profile")
    return render(request, "staff/profile.html", {"form": form})
