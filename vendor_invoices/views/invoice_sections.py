"""What remittances and deductions add to an invoice's page, in `register.py`."""

from collections.abc import Callable, Sequence

from vendor_invoices.models import Invoice

# A template, which gets `invoice` and `rows`, and what reads those. Without rows it is left out.
SECTIONS: list[tuple[str, Callable[[Invoice], Sequence[object]]]] = []
