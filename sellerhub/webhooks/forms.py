"""The forms that add and change a webhook."""

from typing import Any
from urllib.parse import urlsplit

from django import forms

from sellerhub.staff.account_limits import AccountsForm
from sellerhub.webhooks import topics
from sellerhub.webhooks.models import Webhook


class AddressForm(forms.ModelForm):
    prefix = "webhook"

    class Meta:
        model = Webhook
        fields = ["name", "url"]

    def choices(self) -> dict[str, Any]:
        """The valid form, as the arguments of `subscriptions.add` and `subscriptions.change`."""
        return dict(self.cleaned_data)

    def clean_url(self) -> str:
        # Not a URLField, which refuses the bare host names of a warehouse's own network.
        url: str = self.cleaned_data["url"]
        try:
            parts = urlsplit(url)
            is_valid = parts.scheme in ("http", "https") and parts.port != 0
            is_valid = is_valid and bool((parts.hostname or "").encode("idna"))
        except ValueError:
            is_valid = False
        if not is_valid or any(letter.isspace() for letter in url):
            raise forms.ValidationError("Write it like https://shipping.example.com/sellerhub.")
        return url


class WebhookForm(AddressForm, AccountsForm):
    events = forms.MultipleChoiceField(
        label="Send it a message when",
        choices=topics.choices,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Tick at least one."},
    )

    class Meta(AccountsForm.Meta):
        model = Webhook
        fields = ["name", "url", "events", "sees_all_accounts", "accounts"]

    def choices(self) -> dict[str, Any]:
        choices = super().choices()
        return choices | {"accounts": None} if choices.pop("sees_all_accounts") else choices
