"""The page where people set up or remove their own second factor."""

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
from sellerhub.staff import shown_secrets
from sellerhub.staff.models import User
from sellerhub.staff.roles import Role, changed_by
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted

OFFERED_KEY_ENTRY = "offered key"  # the session entry for a key that is shown but not yet confirmed


@changed_by(Role.VIEWER)
@sensitive_post_parameters()
def page(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    enrol_form = EnrolForm(posted(request))
    try:
        if codes := _recovery_codes(request, user, enrol_form):
            context = {"codes": codes, "text": "\n".join(codes)}
            return render(request, "access/recovery_codes.html", context)
        if not second_factor.is_set_up(user):
            return _enrolment_page(request, user, enrol_form)
        if "enrolling" not in request.POST:
            return _removal_page(request, user)
        messages.warning(request, "Your second factor was already on, so nothing was changed.")
    except shown_secrets.NoLongerShown as problem:
        messages.warning(request, str(problem))
    except Problem as problem:  # the encryption key is damaged or has been replaced
        request.session.pop(OFFERED_KEY_ENTRY, None)
        return render(request, "access/no_key.html", {"problem": problem})
    return redirect("second-factor")


def _offered_key(request: HttpRequest) -> str:
    if OFFERED_KEY_ENTRY not in request.session:
        request.session[OFFERED_KEY_ENTRY] = vault.seal(second_factor.new_key())
    return vault.unseal(request.session[OFFERED_KEY_ENTRY])


def _recovery_codes(request: HttpRequest, user: User, form: EnrolForm) -> list[str]:
    """Set up the second factor if the form is valid, and return its recovery codes.

    A reload returns the same codes again.
    """

    def enrol() -> str:
        if second_factor.is_set_up(user) or not form.is_valid():
            return ""
        key = _offered_key(request)
        if step := second_factor.matching_time_step(key, form.cleaned_data["code"]):
            del request.session[OFFERED_KEY_ENTRY]
            return " ".join(second_factor.enrol(user, key, step))
        form.add_error("code", "That code is wrong: check the phone's clock, and try the next.")
        return ""

    return shown_secrets.make_once(
        request,
        enrol,
        still_works=lambda codes: all(
            second_factor.has_recovery_code(user, code) for code in codes.split()
        ),
        what="Its recovery codes",
        remedy="For new codes, remove the second factor and set it up again.",
    ).split()


def _enrolment_page(request: HttpRequest, user: User, form: EnrolForm) -> HttpResponse:
    key = _offered_key(request)
    image = segno.make(second_factor.address(user, key)).svg_data_uri(scale=4, light="#fff")
    return render(request, "access/enrol.html", {"form": form, "key": key, "image": image})


def _removal_page(request: HttpRequest, user: User) -> HttpResponse:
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
