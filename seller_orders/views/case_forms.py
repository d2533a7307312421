"""The forms on a case: a note, a hold, closing it, and resolving its follow-up."""

from typing import Any

from django import forms

from seller_orders.case_outcomes import CaseOutcome
from seller_orders.cases import actions
from seller_orders.models import Case

LONGEST_NOTE = 2000
_MEANINGS = {
    CaseOutcome.SHIP_REST: "cancel the requested items in Seller Central, and ship the others",
    CaseOutcome.WITHDRAWN: "the buyer wants the order after all, so it may ship",
    CaseOutcome.RELEASED: "it may ship",
    CaseOutcome.WITH_CARRIER: "confirm the shipment, and ask the buyer to refuse or return it",
    CaseOutcome.SHIPPED: "it has shipped despite the request or hold",
}
# The words of the button that suggests this outcome.
_HEADINGS = {
    CaseOutcome.SHIP_REST.value: "Ship the rest",
    CaseOutcome.RELEASED.value: "Release the hold",
}


def note_field(label: str, *, required: bool = True, hint: str = "") -> forms.CharField:
    box = forms.Textarea({"rows": 2})
    return forms.CharField(
        label=label, max_length=LONGEST_NOTE, required=required, help_text=hint, widget=box
    )


class NoteForm(forms.Form):
    text = note_field("Add a note")


class HoldForm(forms.Form):
    reason = note_field("Reason", hint="Such as “The buyer asked by message”. Scan shows it.")


class ResolveForm(forms.Form):
    follow_up = forms.CharField(widget=forms.HiddenInput)
    note = note_field("Note", required=False, hint="Such as “Refunded; the buyer keeps it”.")


class CloseForm(forms.Form):
    """Chooses a case's outcome. Its heading repeats the words of the button that led to it."""

    ending = forms.ChoiceField(label="Outcome", widget=forms.RadioSelect)
    note = note_field("Note", required=False)
    seen = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, case: Case, *, suggested: str) -> None:
        super().__init__(
            data, initial={"seen": actions.request_fingerprint(case.order), "ending": suggested}
        )
        self.heading = _HEADINGS.get(suggested, "Another outcome")
        self.fields["ending"].choices = [  # type: ignore[attr-defined]
            (outcome.value, f"{outcome.label}: {_MEANINGS[outcome]}")
            for outcome in actions.closing_outcomes(case)
        ]
