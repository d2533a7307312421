"""How many units of a PO line are invoiced. Nothing else works that out."""

from collections.abc import Collection

from django.db.models import QuerySet, Sum

from sellerhub.bulk import Among
from vendor_invoices.models import InvoiceLine
from vendor_invoices.models.invoices import is_billed


def lines() -> QuerySet[InvoiceLine]:
    """The lines of the invoices that Amazon has or may have, wherever they were made."""
    return InvoiceLine.objects.filter(is_billed("invoice__")).order_by()


def by_line(line_ids: Collection[int]) -> dict[int, int]:
    """The eaches invoiced, by line id. Lines with none are left out."""
    rows = lines().filter(Among("line", line_ids)).values_list("line").annotate(Sum("eaches"))
    return {pk: int(eaches) for pk, eaches in rows}
