"""The forms for adding a destination, and for adding or editing a subscription."""

from typing import Any

from django import forms

from notifications.catalogue import kinds
from notifications.catalogue.fulfilment import TRACKING_KEYS
from notifications.catalogue.kinds import Kind
from notifications.models import Destination, Queue
from notifications.routing import directives, high_volume, policies
from notifications.routing.directives import Options
from sellerhub.accounts.models import Account
from sellerhub.spapi.regions import MARKETPLACES
from sellerhub.text import KEY_LENGTH
from sellerhub.ui.fields import as_form_error


def queue_field() -> forms.ModelChoiceField:
    return forms.ModelChoiceField(
        Queue.objects.filter(active=True).order_by("pk"), empty_label=None
    )


class DestinationForm(forms.Form):
    queue = queue_field()
    kind = forms.ChoiceField(
        choices=Destination.Kind.choices,
        help_text="Listing and catalogue types come by EventBridge; all others by SQS.",
    )


class SubscriptionForm(forms.Form):
    """A subscription's queue, version and filters.

    It offers only the filters that its type takes.
    """

    queue = queue_field()
    version = forms.ChoiceField(label="Payload version", required=False)
    change_types = forms.MultipleChoiceField(
        label="Only these changes",
        choices=[(name, words.capitalize()) for name, words in directives.CHANGE_TYPES.items()],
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
        label="Kind of identifier", choices=list(TRACKING_KEYS.items())
    )
    tracking_value = forms.CharField(label="Tracking identifier", max_length=KEY_LENGTH)
    carrier_code = forms.CharField(
        required=False,
        max_length=KEY_LENGTH,
        help_text="Such as UPS. It is optional, and goes only with a carrier's tracking number.",
    )
    expression = forms.CharField(
        label="Filter expression",
        required=False,
        max_length=directives.LONGEST_EXPRESSION,
        help_text="For developers, in place of other filters: CEL over the payload. "
        "A missing field drops the event, unless has() guards it.",
    )

    DIRECTIVE_OF_FIELD = {
        "change_types": kinds.CHANGE_TYPES,
        "marketplace_ids": kinds.MARKETPLACE_IDS,
        "minutes": kinds.AGGREGATION,
        "tracking_key": kinds.TRACKING,
        "tracking_value": kinds.TRACKING,
        "carrier_code": kinds.TRACKING,
        "expression": kinds.EXPRESSION,
    }

    def __init__(self, *args: Any, kind: Kind, account: Account, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.kind = kind
        versions = filter(None, dict.fromkeys([*kind.versions, self.initial.get("version")]))
        automatic = [("", "The first that Amazon accepts")] if len(kind.versions) > 1 else []
        marketplaces = [one for one in MARKETPLACES.values() if one.region == account.region]
        self.fields["version"].choices = automatic + [(one, one) for one in versions]  # type: ignore[attr-defined]
        self.fields["marketplace_ids"].choices = [(one.id, one.country) for one in marketplaces]  # type: ignore[attr-defined]
        for name, needed in self.DIRECTIVE_OF_FIELD.items():
            if needed not in kind.directives:
                del self.fields[name]
        if not self.initial.get("queue") and (main := high_volume.main_queue(account)):
            self._propose_queue(main)

    def _propose_queue(self, main: Queue) -> None:
        """Start at the main queue or, for a high-volume type, at the second, which may be new."""
        if not self.kind.high_volume:
            self.initial["queue"] = main
            return
        self._main_queue = main
        field: Any = self.fields["queue"]
        field.required = False
        field.help_text = "This type can come in floods: keep it apart from cancel requests."
        self.initial["queue"] = high_volume.existing_beside(main)
        if not self.initial["queue"]:
            field.empty_label = f"{policies.high_volume_name(str(main))} (new)"

    def chosen_queue(self) -> Queue:
        """Return the queue, after creating it at AWS if the new one was chosen."""
        chosen: Queue | None = self.cleaned_data["queue"]
        return chosen or high_volume.ensure_beside(self._main_queue)

    def options(self) -> Options:
        return Options(
            **{
                name: self.cleaned_data[name]
                for name in self.DIRECTIVE_OF_FIELD
                if name in self.fields
            }
        )

    def clean(self) -> dict[str, Any] | None:
        if self.errors:
            return super().clean()
        with as_form_error():
            directive = directives.build(self.kind, self.options())
        risk = directives.risk_to_cancels(self.kind.name, directive)
        if risk and not self.data.get("accept_risk"):
            self.fields["accept_risk"] = forms.BooleanField(label="Use this filter all the same")
            raise forms.ValidationError(f"{risk} Nothing was changed.")
        return super().clean()
