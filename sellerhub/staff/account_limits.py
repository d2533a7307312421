"""Limiting a person, an alert channel, a token or a webhook to named accounts."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.db import models
from django.http import HttpRequest

from sellerhub import scope

# Given the accounts of a limit, each says what of other accounts will still be seen.
WARNINGS: list[Callable[[scope.Ids], list[str]]] = []


class LimitedToAccounts(models.Model):
    """The base of what sees either every account or named ones.

    The flag is apart from the list, so that removing the last named account leaves nothing to see.
    """

    sees_all_accounts = models.BooleanField(
        default=True, help_text="If not, only the named accounts are seen."
    )
    accounts = models.ManyToManyField("accounts.Account", blank=True, related_name="+")

    class Meta:
        abstract = True

    @property
    def account_ids(self) -> scope.Ids | None:
        """The limit to give `scope.limited_to`."""
        if self.sees_all_accounts:
            return None
        with scope.everything():
            return frozenset(account.pk for account in self.accounts.all())

    @property
    def accounts_in_words(self) -> str:
        if self.account_ids is None:
            return "All accounts"
        return ", ".join(map(str, self.accounts.all())) or "No account"


class AccountsForm(forms.ModelForm):
    """The base of the forms for those models. Extend its `Meta`, and name both fields there."""

    sees_all_accounts = forms.TypedChoiceField(
        label="Accounts",
        choices=[(True, "All, and any that are added later"), (False, "Only those ticked below")],
        coerce=lambda choice: choice == "True",
        initial=True,
        required=False,
        empty_value=None,
        widget=forms.RadioSelect,
    )

    class Meta:
        labels = {"accounts": "Only these accounts"}
        widgets = {"accounts": forms.CheckboxSelectMultiple}

    def clean(self) -> dict[str, Any] | None:
        """Refuse ticks beside "All", because either could be the slip."""
        data = self.cleaned_data
        if data.get("sees_all_accounts") is None:  # a post that leaves it out never lifts a limit
            data["sees_all_accounts"] = self.instance.sees_all_accounts and not data.get("accounts")
        if data["sees_all_accounts"] and data.get("accounts"):
            self.add_error("accounts", "Choose “Only those ticked below”, or untick these.")
        return super().clean()

    def limit_in_words(self) -> str:
        """After saving, a sentence for the audit log, or "" if there was and is no limit."""
        if self["sees_all_accounts"].initial and self.instance.sees_all_accounts:
            return ""
        return f" Sees: {self.instance.accounts_in_words}."


def warn(request: HttpRequest, limited: LimitedToAccounts) -> None:
    """After a limit is saved, show what it does not hide."""
    if ids := limited.account_ids:
        for text in (text for warnings in WARNINGS for text in warnings(ids)):
            messages.warning(request, text)
