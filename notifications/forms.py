import re
from typing import Any

from django import forms

from notifications import aws, catalogue
from notifications.catalogue import kinds
from notifications.catalogue.fulfilment import TRACKING_KEYS
from notifications.catalogue.kinds import Kind
from notifications.models import Destination, Queue
from notifications.routing import directives, queues, subscribing
from notifications.routing.directives import Options
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.outside import KEY_LENGTH
from sellerhub.spapi.regions import MARKETPLACES
from sellerhub.spapi.tokens import Credentials
from sellerhub.ui.words import spaced

DEFAULT_QUEUE = "sellerhub-notifications"


def _pasted(text: str) -> None:
    if not (text.isascii() and text.isprintable()) or " " in text:
        raise forms.ValidationError("This holds a space or an odd character: copy it again.")


def _secret(label: str, help_text: str, *, required: bool = True) -> forms.CharField:
    widget = forms.PasswordInput(attrs={"autocomplete": "new-password"})
    return forms.CharField(
        label=label, help_text=help_text, required=required, widget=widget, validators=[_pasted]
    )


def queue_field() -> forms.ModelChoiceField:
    return forms.ModelChoiceField(
        Queue.objects.filter(active=True).order_by("pk"), empty_label=None
    )


class CredentialsForm(forms.Form):
    name = forms.CharField(
        max_length=100, help_text="What SellerHub calls it, such as your shop's name."
    )
    region = forms.ChoiceField(choices=Account.Region.choices)
    partner_id = forms.CharField(
        label="Seller id",
        max_length=KEY_LENGTH,
        validators=[_pasted],
        help_text="In Seller Central under Settings, Account Info, Merchant Token.",
    )
    client_id = forms.CharField(
        label="Client identifier",
        max_length=KEY_LENGTH,
        validators=[_pasted],
        help_text="It starts with amzn1.application-oa2-client.",
    )
    client_secret = _secret("Client secret", "Stored encrypted, and never shown again.")
    refresh_token = _secret("Refresh token", "It starts with Atzr|. Stored encrypted too.")

    def __init__(self, *args: Any, kind: str, account: Account | None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if kind != Account.Kind.SELLER:
            del self.fields["partner_id"]
        if account:
            client_id = account.application.client_id if account.application else ""
            self.initial = {**vars(account), "client_id": client_id}
            self.fields["name"].disabled = self.fields["region"].disabled = True
        if account and account.sealed_refresh_token:
            self.fields["refresh_token"].required = False
            self.fields["refresh_token"].help_text = "Leave it empty to keep the current one."

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        if not self.fields["name"].disabled and Account.objects.filter(name=name).exists():
            raise forms.ValidationError("An account has this name already: choose another.")
        return name

    def credentials(self, *, current_token: str) -> Credentials:
        data = self.cleaned_data
        return Credentials(
            data["client_id"], data["client_secret"], data["refresh_token"] or current_token
        )


class QueueForm(forms.Form):
    name = forms.CharField(
        label="Queue",
        initial=DEFAULT_QUEUE,
        help_text="SellerHub creates it, or adopts it if it exists. A queue's URL works too.",
    )
    key_id = forms.CharField(
        label="AWS access key id",
        required=False,
        max_length=128,
        validators=[_pasted],
        help_text="Leave both keys empty if this machine has AWS credentials of its own.",
    )
    secret_key = _secret("AWS secret access key", "Stored encrypted.", required=False)

    def clean_name(self) -> str:
        try:
            return queues.check_name(self.cleaned_data["name"])
        except Problem as problem:
            raise forms.ValidationError(str(problem)) from None

    def clean(self) -> dict[str, Any] | None:
        if bool(self.cleaned_data.get("key_id")) != bool(self.cleaned_data.get("secret_key")):
            self.add_error("secret_key", "Give both keys, or neither.")
        return super().clean()

    def keys(self) -> aws.Keys | None:
        data = self.cleaned_data
        return aws.Keys(data["key_id"], data["secret_key"]) if data["key_id"] else None

    def name_for_note(self) -> str:
        name = str(self["name"].value() or "").strip().rpartition("/")[2]
        return name if re.fullmatch(r"[\w-]{1,80}", name, re.ASCII) else DEFAULT_QUEUE


class TypesForm(forms.Form):
    types = forms.MultipleChoiceField(
        label="Tell me about",
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Tick at least one."},
    )

    def __init__(self, *args: Any, account: Account, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offered = [kind for kind in catalogue.offered_to(account.kind) if not kind.grantless]
        self.fields["types"].choices = [  # type: ignore[attr-defined]
            (kind.name, f"{kind.label}{' (recommended)' if kind.recommended else ''}")
            for kind in sorted(offered, key=lambda kind: not kind.recommended)
        ]
        self.initial = {"types": [kind.name for kind in subscribing.recommended(account)]}


class DestinationForm(forms.Form):
    queue = queue_field()
    kind = forms.ChoiceField(
        choices=Destination.Kind.choices,
        help_text="Listing and catalogue types come by EventBridge; all others by SQS.",
    )


class SubscriptionForm(forms.Form):
    """It offers only what Amazon allows for its type."""

    queue = queue_field()
    version = forms.ChoiceField(label="Payload version")
    change_types = forms.MultipleChoiceField(
        label="Only these changes",
        choices=[(name, spaced(name).capitalize()) for name in directives.CHANGE_TYPES],
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="Tick none to get every change, which is what SellerHub needs.",
    )
    marketplace_ids = forms.MultipleChoiceField(
        label="Only these marketplaces",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="Tick none to get all.",
    )
    minutes = forms.TypedChoiceField(
        label="How often",
        choices=[(0, "Every change"), *((n, f"Once in {n} minutes") for n in directives.PERIODS)],
        coerce=int,
        required=False,
    )
    tracking_key = forms.ChoiceField(
        label="Kind of identifier", choices=[(k, k) for k in TRACKING_KEYS]
    )
    tracking_value = forms.CharField(label="Tracking identifier", max_length=KEY_LENGTH)
    expression = forms.CharField(
        label="Filter expression",
        required=False,
        max_length=directives.LONGEST_EXPRESSION,
        help_text="CEL over the payload. A missing field drops the event, unless has() guards it.",
    )

    NEEDS = {
        "change_types": kinds.CHANGE_TYPES,
        "marketplace_ids": kinds.MARKETPLACE_IDS,
        "minutes": kinds.AGGREGATION,
        "tracking_key": kinds.TRACKING,
        "tracking_value": kinds.TRACKING,
        "expression": kinds.EXPRESSION,
    }

    def __init__(self, *args: Any, kind: Kind, account: Account, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.kind = kind
        versions = filter(None, dict.fromkeys([*kind.versions, self.initial.get("version")]))
        places = [one for one in MARKETPLACES.values() if one.region == account.region]
        self.fields["version"].choices = [(one, one) for one in versions]  # type: ignore[attr-defined]
        self.fields["marketplace_ids"].choices = [(one.id, one.country) for one in places]  # type: ignore[attr-defined]
        for name, needed in self.NEEDS.items():
            if needed not in kind.directives:
                del self.fields[name]

    def options(self) -> Options:
        return Options(
            **{name: self.cleaned_data[name] for name in self.NEEDS if name in self.fields}
        )

    def clean(self) -> dict[str, Any] | None:
        if self.errors:
            return super().clean()
        try:
            directive = directives.build(self.kind, self.options())
        except Problem as problem:
            raise forms.ValidationError(str(problem)) from None
        risk = directives.risk_to_cancels(self.kind.name, directive)
        if risk and not self.data.get("accept_risk"):
            self.fields["accept_risk"] = forms.BooleanField(label="Use this filter all the same")
            raise forms.ValidationError(f"{risk} Nothing was changed.")
        return super().clean()
