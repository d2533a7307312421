"""The forms that create a pool and change its settings."""

from typing import Any

from django import forms

from sellerhub.accounts.models import Account
from sellerhub.ui.actions import whole_number
from vendor_orders.models import Pool
from vendor_orders.models.pools import MAIN
from vendor_orders.stock.pools import NAME_TAKEN

_MOVING = (
    "An account takes its POs and promises with it. Stock levels, products and mappings stay "
    "in the pool that it leaves."
)


class AccountsField(forms.ModelMultipleChoiceField):
    """The vendor accounts, each with the pool that it draws on now."""

    def __init__(self, help_text: str) -> None:
        super().__init__(
            Account.objects.vendors().select_related("membership__pool"),
            label="Accounts that draw on this stock",
            widget=forms.CheckboxSelectMultiple,
            required=False,
            help_text=help_text,
        )

    def label_from_instance(self, obj: Any) -> str:
        return f"{obj} (now in {obj.membership.pool if hasattr(obj, 'membership') else MAIN})"


def _checked_name(name: str, pool: Pool | None = None) -> str:
    if not name.isprintable():
        raise forms.ValidationError("The name holds a control character: type it again.")
    if name == MAIN or Pool.objects.filter(name=name).exclude(pk=pool.pk if pool else 0).exists():
        raise forms.ValidationError(NAME_TAKEN)
    return name


class NewPoolForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="Such as the warehouse or the client.")

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        self.fields["accounts"] = AccountsField(_MOVING)
        self.fields["copy_from"] = forms.ModelChoiceField(
            Pool.objects.all(),
            label="Copy products and mappings from",
            empty_label="No pool: start empty",
            required=False,
            help_text="With their terms, and these accounts' agreed prices. No stock is copied.",
        )

    def clean_name(self) -> str:
        return _checked_name(self.cleaned_data["name"])


class PoolForm(forms.ModelForm):
    """A pool's settings. The main pool keeps its name, and has the accounts of no other."""

    class Meta:
        model = Pool
        fields = ["rule", "minimum_value", "price_tolerance", "fresh_hours", "auto_acknowledge"]

    def __init__(self, data: Any, pool: Pool) -> None:
        super().__init__(data, instance=pool)
        if pool.name == MAIN:
            return
        self.members = list(pool.accounts)
        self.fields["name"] = forms.CharField(
            max_length=100,
            required=False,
            initial=pool.name,
            help_text="If you change it, change it in the scripts that import this pool's stock.",
        )
        self.fields["accounts"] = AccountsField(f"One that you untick goes to {MAIN}. {_MOVING}")
        self.fields["shown"] = forms.CharField(required=False, widget=forms.HiddenInput)
        self.initial["accounts"] = self.members
        self.initial["shown"] = " ".join(["ticked", *(str(one.pk) for one in self.members)])
        self.order_fields(["name", "accounts"])

    def clean_name(self) -> str:
        return _checked_name(self.cleaned_data["name"] or self.instance.name, self.instance)

    @property
    def values(self) -> dict[str, Any]:
        """The pool's own fields."""
        given = self.cleaned_data.items()
        return {name: value for name, value in given if name not in ("accounts", "shown")}

    def moves(self) -> tuple[list[Account], list[Account]]:
        """The accounts that were ticked, and those that were unticked, since the form was opened.

        So an account that a colleague has moved meanwhile stays where it is.
        """
        if "accounts" not in self.fields:
            return [], []
        ticked, shown = list(self.cleaned_data["accounts"]), self.cleaned_data["shown"].split()
        before = set(map(whole_number, shown)) if shown else {one.pk for one in self.members}
        joining = [one for one in ticked if one.pk not in before]
        return joining, [one for one in self.members if one.pk in before and one not in ticked]
