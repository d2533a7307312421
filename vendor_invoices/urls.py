from django.urls import path

from vendor_invoices.deductions.views import deduction
from vendor_invoices.deductions.views import lists as deduction_lists
from vendor_invoices.remittances import lists as remittance_lists
from vendor_invoices.remittances import views as remittances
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
    path("invoices/payments/", remittance_lists.Payments.as_view(), name="payments"),
    path("invoices/payments/import/", remittances.upload, name="remittance-import"),
    path("invoices/payments/<int:pk>/", remittances.payment, name="payment"),
    path("invoices/payments/<int:pk>/remove/", remittances.remove, name="payment-remove"),
    path("invoices/receivables/", remittance_lists.Receivables.as_view(), name="receivables"),
    path("deductions/", deduction_lists.Deductions.as_view(), name="deductions"),
    path("deductions/change/", deduction_lists.change_ticked, name="deductions-change"),
    path("deductions/proofs/<int:pk>/", deduction.proof, name="proof"),
    path("deductions/<int:pk>/", deduction.deduction, name="deduction"),
    path("deductions/<int:pk>/evidence/", deduction.evidence, name="deduction-evidence"),
    path(
        "deductions/<int:pk>/proofs/<int:proof_id>/remove/",
        deduction.remove_proof,
        name="proof-remove",
    ),
    path("purchase-orders/<int:pk>/match/", deduction.match, name="po-match"),
]
