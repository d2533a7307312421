from django.urls import path

from vendor_invoices.deductions import urls as deductions
from vendor_invoices.remittances import urls as remittances
from vendor_invoices.views import draft, invoice, lists, paused, review

urlpatterns = [
    path("invoices/", lists.Invoices.as_view(), name="invoices"),
    path("invoices/review/", review.review, name="invoice-review"),
    path("invoices/paused/", paused.paused, name="invoices-paused"),
    path("invoices/find/", invoice.find, name="find-invoice"),
    path("invoices/<int:pk>/", invoice.invoice, name="invoice"),
    path("invoices/<int:pk>/pdf/", invoice.pdf, name="invoice-pdf"),
    path("invoices/<int:pk>/resolve/", invoice.resolve, name="invoice-resolve"),
    path("invoices/draft/<int:pk>/", draft.draft, name="invoice-draft"),
    path("invoices/draft/<int:pk>/elsewhere/", draft.mark, name="invoice-elsewhere"),
    *remittances.urlpatterns,
    *deductions.urlpatterns,
]
