"""Forms for second-factor codes, and for adding or changing a person."""

from typing import Any

from django import forms

from sellerhub.staff import administrators
from sellerhub.staff.account_limits import AccountsForm
from sellerhub.staff.models import User
from sellerhub.staff.roles import ROLE_DESCRIPTIONS, Role
from sellerhub.ui.fields import as_form_error


def code_field(help_text: str) -> forms.CharField:
    attributes = {"autocomplete": "one-time-code", "autofocus": True}
    return forms.CharField(max_length=64, help_text=help_text, widget=forms.TextInput(attributes))


class CodeForm(forms.Form):
    code = code_field("The six digits in your authenticator app, or one of your recovery codes.")


class EnrolForm(forms.Form):
    # Tells this form apart from the one that removes a second factor, which posts to the same URL.
    enrolling = forms.BooleanField(required=False, initial=True, widget=forms.HiddenInput)
    code = code_field("The six digits that the app shows now.")


class PersonForm(AccountsForm):
    """A person's name, role, accounts and active flag. The role's field is named `standing`."""

    standing = forms.ChoiceField(
        label="Role",
        choices=[(role, f"{role.label}: {duty}") for role, duty in ROLE_DESCRIPTIONS.items()],
        widget=forms.RadioSelect,
    )

    field_order = ["username", "first_name", "last_name", "is_active", "standing"]

    class Meta(AccountsForm.Meta):
        model = User
        fields = [
            "username",
            "first_name",
            "last_name",
            "is_active",
            "sees_all_accounts",
            "accounts",
        ]
        help_texts = {"username": "", "is_active": "Unticking it signs them out at once."}

    def __init__(self, *args: Any, by: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["standing"] = self.instance.role_in_force if self.instance.pk else Role.VIEWER
        if not self.instance.pk:
            del self.fields["is_active"]
            self.instance.set_unusable_password()
        elif self.instance.pk == by.pk:  # so that there is always an administrator
            self.fields["standing"].disabled = self.fields["is_active"].disabled = True

    def clean(self) -> dict[str, Any] | None:
        """Refuse a change that would leave no administrator.

        Call it in the transaction that saves the person, because the check locks the
        administrators.
        """
        data = self.cleaned_data
        if not (data.get("is_active") and data.get("standing") == Role.ADMINISTRATOR):
            with as_form_error():
                administrators.require_one_remaining([self.instance.pk])
        cleaned = super().clean()
        if data.get("standing") == Role.ADMINISTRATOR and not data["sees_all_accounts"]:
            refusal = "An administrator always sees all accounts: choose “All”, or another role."
            self.add_error("sees_all_accounts", refusal)
        return cleaned

    def save(self, commit: bool = True) -> User:
        self.instance.role_in_force = self.cleaned_data["standing"]
        saved: User = super().save(commit)
        return saved
