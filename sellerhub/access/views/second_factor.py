import segno
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.debug import sensitive_post_parameters

from sellerhub.access import lockout, second_factor
from sellerhub.access.forms import CodeForm, EnrolForm
from sellerhub.accounts import vault
from sellerhub.errors import Problem
from sellerhub.staff.models import User
from sellerhub.staff.roles import Role, changed_by
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted

OFFERED = "offered key"


@changed_by(Role.VIEWER)
@sensitive_post_parameters()
def page(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    try:
        return (_remove if second_factor.is_set_up(user) else _enrol)(request, user)
    except Problem as problem:  # the encryption key is damaged, or not the one it was
        request.session.pop(OFFERED, None)
        return render(request, "access/no_key.html", {"problem": problem})


def _enrol(request: HttpRequest, user: User) -> HttpResponse:
    if OFFERED not in request.session:
        request.session[OFFERED] = vault.seal(second_factor.new_key())
    key, form = vault.unseal(request.session[OFFERED]), EnrolForm(posted(request))
    if form.is_valid():
        if step := second_factor.step_of(key, form.cleaned_data["code"]):
            del request.session[OFFERED]
            codes = second_factor.enrol(user, key, step)
            return render(request, "access/recovery_codes.html", {"codes": codes})
        form.add_error("code", "That code is wrong: check the phone's clock, and try the next.")
    image = segno.make(second_factor.address(user, key)).svg_data_uri(scale=4, light="#fff")
    return render(request, "access/enrol.html", {"form": form, "key": key, "image": image})


def _remove(request: HttpRequest, user: User) -> HttpResponse:
    form = CodeForm(posted(request))
    if form.is_valid():
        if not lockout.is_locked(request, user) and second_factor.use(
            user, form.cleaned_data["code"]
        ):
            second_factor.remove(user, by=user)
            messages.success(request, "The second factor is removed. You can set up a new one.")
            return redirect("second-factor")
        lockout.count_failure(request, user)
        form.add_error("code", "That code is wrong, or was used already.")
    context = {"form": form, "is_required": settings.REQUIRE_TOTP}
    return render(request, "access/second_factor.html", context)
