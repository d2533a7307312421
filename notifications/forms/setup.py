"""The forms of the guided set-up."""

import re
from collections.abc import Iterator
from typing import Any

from django import forms

from notifications import catalogue
from notifications.catalogue.kinds import Kind
from notifications.models import Subscription
from notifications.queues import aws
from notifications.routing import queues, subscribing
from sellerhub.accounts import questions, vault
from sellerhub.accounts.models import Account
from sellerhub.spapi.tokens import Credentials
from sellerhub.text import KEY_LENGTH
from sellerhub.ui.fields import as_form_error, keep_if_empty, secret_field

DEFAULT_QUEUE = "sellerhub-notifications"


def _validate_pasted(text: str) -> None:
    """Reject a pasted credential that has a space, or a character that is not printable ASCII."""
    if not (text.isascii() and text.isprintable()) or " " in text:
        raise forms.ValidationError("This holds a space or an odd character: copy it again.")


class CredentialsForm(forms.Form):
    """An Amazon account's credentials.

    For an existing account, an empty secret keeps the old one.
    """

    name = forms.CharField(
        max_length=100, help_text="What SellerHub calls it, such as your shop's name."
    )
    region = forms.ChoiceField(choices=Account.Region.choices)
    partner_id = forms.CharField(
        label="Seller id",
        max_length=KEY_LENGTH,
        validators=[_validate_pasted],
        help_text="In Seller Central under Settings, Account Info, Merchant Token.",
    )
    client_id = forms.CharField(
        label="Client identifier",
        max_length=KEY_LENGTH,
        validators=[_validate_pasted],
        help_text="It starts with amzn1.application-oa2-client.",
    )
    client_secret = secret_field(
        validators=[_validate_pasted], help_text="Stored encrypted, and never shown again."
    )
    refresh_token = secret_field(
        validators=[_validate_pasted], help_text="It starts with “Atzr|”. Stored encrypted too."
    )

    def __init__(self, data: Any, *, kind: str, account: Account | None) -> None:
        super().__init__(data)
        self.account = account
        if kind != Account.Kind.SELLER:
            del self.fields["partner_id"]
        if account:
            del self.fields["name"], self.fields["region"]
            self.initial["partner_id"] = account.partner_id
        else:
            questions.ask(self, kind)
        if account and account.application:
            self.initial["client_id"] = account.application.client_id
            keep_if_empty(self.fields["client_secret"])
            keep_if_empty(self.fields["refresh_token"])

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        if Account.objects.filter(name=name).exists():
            raise forms.ValidationError("An account has this name already: choose another.")
        return name

    def offer_to_insist(self) -> None:
        """Add a tick box for connecting although Amazon denies access to the account's orders."""
        self.fields["insist"] = forms.BooleanField(
            label="Connect it all the same, without its orders", required=False
        )

    def credentials(self) -> Credentials:
        client_id, secret, token = (
            self.cleaned_data[name] for name in ("client_id", "client_secret", "refresh_token")
        )
        if self.account and self.account.application:
            secret = secret or vault.unseal(self.account.application.sealed_secret)
            token = token or vault.unseal(self.account.sealed_refresh_token)
        return Credentials(client_id, secret, token)


class KeysForm(forms.Form):
    """A pair of AWS access keys."""

    key_id = forms.CharField(
        label="AWS access key id", max_length=128, validators=[_validate_pasted]
    )
    secret_key = secret_field(
        label="AWS secret access key", validators=[_validate_pasted], help_text="Stored encrypted."
    )

    def keys(self) -> aws.Keys | None:
        data = self.cleaned_data
        return aws.Keys(data["key_id"], data["secret_key"]) if data["key_id"] else None


class QueueForm(KeysForm):
    """The queue to create or adopt, with optional AWS keys."""

    name = forms.CharField(
        label="Queue",
        initial=DEFAULT_QUEUE,
        help_text="SellerHub creates it, or adopts it if it exists. A queue's URL works too.",
    )
    field_order = ["name"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["key_id"].required = self.fields["secret_key"].required = False
        key_id = self.fields["key_id"]
        key_id.help_text = (
            "Leave both keys empty if SellerHub has them already, or this machine has its own."
        )

    def clean_name(self) -> str:
        with as_form_error():
            return queues.check_name(self.cleaned_data["name"])

    def clean(self) -> dict[str, Any] | None:
        if bool(self.data.get("key_id", "").strip()) != bool(self.data.get("secret_key")):
            self.add_error("secret_key", "Give both keys, or neither.")
        return super().clean()

    def name_for_note(self) -> str:
        """Return a valid queue name for the IAM policy in the note for IT."""
        name = str(self["name"].value() or "").strip().rpartition("/")[2]
        return name if re.fullmatch(r"[\w-]{1,80}", name, re.ASCII) else DEFAULT_QUEUE


class TypesForm(forms.Form):
    """The types to subscribe to. Unticking a type deletes its subscription."""

    types = forms.MultipleChoiceField(required=False)
    # The newest subscription's pk when the page was shown, so that one added since is not deleted.
    newest = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, *, account: Account) -> None:
        super().__init__(data)
        self.offered = [kind for kind in catalogue.offered_to(account.kind) if not kind.scope]
        self.fields["types"].choices = [(kind.name, kind.label) for kind in self.offered]  # type: ignore[attr-defined]
        self.recommended = subscribing.recommended(account)
        # A subscription that delivers to an unknown queue belongs to another system.
        self.subscriptions = list(
            Subscription.objects.current()
            .filter(account=account, type__in=[kind.name for kind in self.offered])
            .filter(destination__queue__isnull=False)
            .for_display()
        )
        ticked = [row.type for row in self.subscriptions]
        self.initial = {
            "types": ticked or [kind.name for kind in self.recommended],
            "newest": max((row.pk for row in self.subscriptions), default=0),
        }

    def clean(self) -> dict[str, Any] | None:
        if self.errors:
            return super().clean()
        if not self.kinds() and not self.unticked():
            self.add_error("types", "Tick at least one.")
        elif any(row.carries_cancel_requests for row in self.unticked()) and not self.data.get(
            "accept_risk"
        ):
            self.fields["accept_risk"] = forms.BooleanField(
                label="Unsubscribe from it all the same", required=False
            )
            raise forms.ValidationError(
                "Order change is unticked, and buyers' cancel requests arrive by it. "
                "Nothing was changed."
            )
        return super().clean()

    def unticked(self) -> list[Subscription]:
        """Return the subscriptions that the page showed and the person unticked."""
        ticked, newest = self.cleaned_data["types"], self.cleaned_data["newest"]
        shown = [row for row in self.subscriptions if newest is None or row.pk <= newest]
        return [row for row in shown if row.type not in ticked]

    def families(self) -> Iterator[tuple[str, list[Kind]]]:
        """Group the types that are not recommended under their headings."""
        return catalogue.by_family(one for one in self.offered if one not in self.recommended)

    def kinds(self) -> list[Kind]:
        return [kind for kind in self.offered if kind.name in self.cleaned_data["types"]]
