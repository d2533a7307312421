"""The form that connects an account to ShipStation, or changes its connection."""

from django import forms
from django.http import QueryDict

from sellerhub.accounts import vault
from sellerhub.ui.fields import keep_if_empty, secret_field
from shipstation.models import Connection


class ConnectionForm(forms.Form):
    """Stores are offered only once there is a key, with which they can be listed."""

    key = secret_field(label="API key")
    secret = secret_field(label="API secret")

    def __init__(self, data: QueryDict | None, *, connection: Connection | None) -> None:
        super().__init__(data)
        self._connection = connection
        if not connection:
            return
        keep_if_empty(self.fields["key"])
        keep_if_empty(self.fields["secret"])
        self.fields["stores"] = forms.TypedMultipleChoiceField(
            label="Hold orders in these stores",
            choices=[(store.id, store.name) for store in connection.stores],
            coerce=int,
            initial=connection.store_ids,
            required=False,
            widget=forms.CheckboxSelectMultiple,
            help_text="With none ticked, every Amazon store is used.",
        )
        self.fields["tag"] = forms.CharField(
            max_length=100,
            initial=connection.tag_name,
            help_text="Held orders get this tag, if ShipStation has one of that name.",
        )

    def credentials(self) -> tuple[str, str]:
        """Return the key and secret that were typed, or else the stored ones."""
        key, secret = self.cleaned_data["key"], self.cleaned_data["secret"]
        if stored := self._connection:
            key = key or vault.unseal(stored.sealed_key)
            secret = secret or vault.unseal(stored.sealed_secret)
        return key, secret
