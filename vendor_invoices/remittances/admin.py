from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from sellerhub.staff.views import signed_in
from sellerhub.ui import searching
from sellerhub.ui.admin_bases import LargeAdmin, ReadOnlyAdmin
from vendor_invoices.models import Claim, Payment, PaymentRow, Receivable
from vendor_invoices.remittances import storing
from vendor_invoices.remittances.lists import has_key


@admin.register(Payment)
class PaymentAdmin(ReadOnlyAdmin):
    list_display = ["number", "account", "paid_on", "total", "currency", "is_void"]
    list_filter = ["account", "is_void"]
    search_fields = ["number"]
    actions = ["remove"]

    @admin.action(description="Remove: it was imported by mistake", permissions=["fix"])
    def remove(self, request: HttpRequest, rows: QuerySet[Payment]) -> None:
        user = signed_in(request)
        self.fix_each(request, rows, lambda one: storing.remove(one, user=user), "Removed")


@admin.register(PaymentRow)
class PaymentRowAdmin(LargeAdmin):
    list_display = ["reference", "payment", "kind", "amount"]
    list_filter = ["kind"]
    search_fields = ["reference", "payment__number"]

    def whole(self, text: str) -> Q:
        payments = Payment.objects.filter(searching.exactly(text, "number"))
        return has_key(text) | Q(payment__in=list(payments))


@admin.register(Receivable)
class ReceivableAdmin(LargeAdmin):
    list_display = ["number", "account", "paid", "shortage_claimed", "price_claimed", "currency"]
    list_filter = ["account"]
    search_fields = ["number", "po_number"]

    def whole(self, text: str) -> Q:
        return has_key(text) | searching.exactly(text, "po_number")


@admin.register(Claim)
class ClaimAdmin(LargeAdmin):
    list_display = ["number", "account", "kind", "amount", "recovered", "currency", "claimed_on"]
    list_filter = ["account", "kind"]
    search_fields = ["number"]

    def whole(self, text: str) -> Q:
        return has_key(text)
