"""The form that issues a token."""

from django import forms

from sellerhub.accounts.models import Account
from sellerhub.api.models import Scope


class NameForm(forms.Form):
    prefix = "token"
    name = forms.CharField(label="Who will use it", max_length=100)


class TokenForm(NameForm):
    scopes = forms.MultipleChoiceField(
        label="Scopes",
        choices=[(one.value, f"{one.label} ({one.value})") for one in Scope],
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Tick at least one scope."},
    )
    accounts = forms.ModelMultipleChoiceField(
        Account.objects.all(),
        label="Only these accounts",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="With none ticked it sees every account, including those added later.",
    )
