"""Writing the figures of deductions, and leaving alone what people have entered."""

from collections.abc import Mapping

from django.utils import timezone

from sellerhub.db import upsert
from vendor_invoices.models.deductions import Deduction

_FIGURES = [
    *["number", "state", "verdict", "value", "currency", "since", "expected_eaches"],
    *["short_eaches", "last_claimed_on", "noticed_on", "as_of", "updated_at"],
]


class Changes:
    """Collects the deductions whose figures differ from the stored ones."""

    def __init__(self, unique: str) -> None:
        self._unique = unique
        self._rows: list[Deduction] = []

    def set(self, deduction: Deduction, figures: Mapping[str, object]) -> None:
        if not deduction.pk or any(getattr(deduction, name) != figures[name] for name in figures):
            for name, value in {**figures, "updated_at": timezone.now()}.items():
                setattr(deduction, name, value)
            self._rows.append(deduction)

    def save(self) -> None:
        upsert(self._rows, unique=[self._unique], update=_FIGURES)
