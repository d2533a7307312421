"""Forms for passwords, the profile and the first user."""

import zoneinfo
from typing import Any

from django import forms
from django.contrib.auth.forms import (
    AdminPasswordChangeForm,
    PasswordChangeForm,
    SetPasswordForm,
    UserChangeForm,
    UserCreationForm,
)
from django.contrib.auth.password_validation import get_default_password_validators

from sellerhub.staff import administrators, passwords
from sellerhub.staff.models import User
from sellerhub.ui.fields import as_form_error


def _rules() -> str:
    shortest = max(getattr(one, "min_length", 0) for one in get_default_password_validators())
    return (
        f"At least {shortest} characters. {passwords.MixedCharacters().get_help_text()} "
        f"Not a common password, your name, or one of your last {passwords.REMEMBERED}."
    )


class _ChoosingPassword(forms.BaseForm):
    """Shows a summary of the password rules, and any error, under the first password box."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._first, second = (name for name in self.fields if name[-1].isdigit())
        self.fields[self._first].help_text = _rules()
        self.fields[second].help_text = ""

    def validate_password_for_user(self, user: User, password_field_name: str = "") -> None:
        super().validate_password_for_user(user, self._first)  # type: ignore[misc]


class NewPasswordForm(_ChoosingPassword, SetPasswordForm):
    pass


class _SavingOnlyPassword:
    """Saves only the password.

    Checking a password is slow, and saving the whole user would undo any change made meanwhile.
    """

    def save(self, commit: bool = True) -> User:
        user: User = super().save(commit=False)  # type: ignore[misc]
        if commit:
            user.save(update_fields=["password"])
        return user


class ChangePasswordForm(_ChoosingPassword, _SavingOnlyPassword, PasswordChangeForm):
    pass


class AdminPasswordForm(_SavingOnlyPassword, AdminPasswordChangeForm):
    pass


class AdminUserForm(UserChangeForm):
    def clean(self) -> dict[str, Any] | None:
        if not (self.cleaned_data.get("is_active") and self.cleaned_data.get("is_superuser")):
            with as_form_error():
                administrators.require_one_remaining([self.instance.pk])
        return super().clean()


class FirstUserForm(_ChoosingPassword, UserCreationForm):
    class Meta:
        model = User
        fields = ["username"]
        help_texts = {"username": ""}


def zone_choices() -> list[tuple[str, str]]:
    names = sorted(zoneinfo.available_timezones())
    return [("", "The browser's"), *((name, name.replace("_", " ")) for name in names)]


class ProfileForm(forms.ModelForm):
    time_zone = forms.ChoiceField(choices=zone_choices, required=False)

    class Meta:
        model = User
        fields = ["first_name", "last_name", "email", "time_zone"]
