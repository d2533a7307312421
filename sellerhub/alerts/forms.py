from typing import Any

from django import forms

from sellerhub.accounts import vault
from sellerhub.alerts import channels, kinds
from sellerhub.alerts.models import Target
from sellerhub.errors import Problem


class TargetForm(forms.ModelForm):
    address = forms.CharField(
        max_length=2000,
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
        help_text=(
            f"Any URL that Apprise takes: {channels.EXAMPLES}, or a Teams workflow's. "
            "It is stored encrypted and never shown again."
        ),
    )
    kinds = forms.MultipleChoiceField(
        label="Only these alerts",
        choices=kinds.choices,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="Tick none to get every alert.",
    )
    field_order = ["name", "address"]

    class Meta:
        model = Target
        fields = ["name", "active", "kinds"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.fields["address"].required = False
            self.fields["address"].help_text += " Leave it empty to keep the current one."
        else:
            del self.fields["active"]

    def clean_address(self) -> str:
        if address := self.cleaned_data["address"]:
            try:
                self.instance.service = channels.service_name(address)
            except Problem as problem:
                raise forms.ValidationError(str(problem)) from None
            self.instance.sealed_url, self.instance.retry_at = vault.seal(address), None
        return ""
