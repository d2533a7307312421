"""Admin forms for accounts and apps. A secret can be entered, but is never shown."""

from typing import Any

from django import forms

from sellerhub.accounts import questions, vault
from sellerhub.accounts.enrolment import replace_secret
from sellerhub.ui.fields import KEPT, secret_field


def stored_secret() -> forms.CharField:
    return secret_field(required=False, help_text=f"Stored encrypted and never shown. {KEPT}")


class ApplicationForm(forms.ModelForm):
    client_secret = stored_secret()

    def clean_client_secret(self) -> str:
        if secret := self.cleaned_data["client_secret"]:
            replace_secret(self.instance, secret)
        if not self.instance.sealed_secret:
            raise forms.ValidationError("A new application needs its client secret.")
        return ""


class AccountForm(forms.ModelForm):
    refresh_token = stored_secret()

    def clean(self) -> dict[str, Any] | None:
        if token := self.cleaned_data.pop("refresh_token", ""):
            self.instance.sealed_refresh_token = vault.seal(token)
        if self.cleaned_data.get("application") and not self.instance.sealed_refresh_token:
            self.add_error("refresh_token", "An account with an application needs one.")
        questions.require_answers(self, self.cleaned_data.get("kind"))
        return super().clean()
