"""The forms on a deduction's page."""

import re
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.db.models import Q

from sellerhub.staff.models import User
from sellerhub.staff.roles import Role
from sellerhub.text import KEY_LENGTH
from sellerhub.ui.filters import clean_identifier
from vendor_invoices.deductions.editing import LARGEST_PROOF, MOST_PAGES
from vendor_invoices.models.deductions import Deduction, Dispute
from vendor_orders.models import PurchaseOrder

MOST_ORDERS = 50
_LIMIT = f"{LARGEST_PROOF // 2**20} MB"


class DisputeForm(forms.Form):
    """It posts what it showed too, so that saving it undoes no colleague's change."""

    owner = forms.ModelChoiceField(User.objects.none(), empty_label="Nobody", required=False)
    dispute_state = forms.ChoiceField(label="Dispute", choices=Dispute.choices)
    dispute_id = forms.CharField(
        max_length=KEY_LENGTH, required=False, help_text="From Vendor Central."
    )
    named_orders = forms.CharField(
        label="POs",
        max_length=1000,
        required=False,
        help_text="The numbers of the POs that it is about, if the remittance does not name them.",
    )

    def __init__(self, data: Any, deduction: Deduction, *, is_invoiced: bool) -> None:
        shown = {name: getattr(deduction, name) for name in self.base_fields}
        super().__init__(data, initial=shown)
        self._account_id = deduction.account_id
        sees_it = Q(sees_all_accounts=True) | Q(accounts=deduction.account_id)
        operators = Q(is_superuser=True) | (Q(role=Role.OPERATOR) & sees_it)
        owners = User.objects.filter((Q(is_active=True) & operators) | Q(pk=deduction.owner_id))
        self.fields["owner"].queryset = owners.distinct().order_by("username")  # type: ignore[attr-defined]
        if deduction.line_id or is_invoiced:
            del self.fields["named_orders"]
        for field in self.fields.values():
            field.show_hidden_initial = True

    def clean_dispute_id(self) -> str:
        return clean_identifier(self.cleaned_data["dispute_id"]).upper()[:KEY_LENGTH]

    def clean_named_orders(self) -> str:
        numbers = set(re.findall(r"[^\s,;]+", self.cleaned_data["named_orders"].upper()))
        if len(numbers) > MOST_ORDERS:
            raise forms.ValidationError(f"Name {MOST_ORDERS} POs at most.")
        known = PurchaseOrder.objects.filter(account=self._account_id, number__in=numbers)
        if unknown := sorted(numbers - set(known.values_list("number", flat=True))):
            raise forms.ValidationError(f"This account has no PO {', '.join(unknown)}.")
        return " ".join(sorted(numbers))

    @property
    def changes(self) -> dict[str, Any]:
        """A dispute's first id also says that it is filed."""
        changed = {name: self.cleaned_data[name] for name in self.changed_data}
        if changed.get("dispute_id") and self.initial["dispute_state"] == Dispute.NONE:
            changed.setdefault("dispute_state", Dispute.FILED)
        return changed


class NoteForm(forms.Form):
    note = forms.CharField(label="Add a note", max_length=2000)


class ProofForm(forms.Form):
    file = forms.FileField(
        label="Add a proof of delivery",
        help_text=f"A PDF of up to {MOST_PAGES} pages, or a JPEG, PNG or WebP picture. "
        f"{_LIMIT} at most.",
        widget=forms.FileInput(attrs={"accept": ".pdf,.jpg,.jpeg,.png,.webp"}),
    )

    def clean_file(self) -> UploadedFile:
        file: UploadedFile = self.cleaned_data["file"]
        if (file.size or 0) > LARGEST_PROOF:
            raise forms.ValidationError(f"{file.name} is larger than {_LIMIT}, the limit.")
        return file
