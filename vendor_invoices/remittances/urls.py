from django.urls import path

from vendor_invoices.remittances import lists, views

urlpatterns = [
    path("invoices/payments/", lists.Payments.as_view(), name="payments"),
    path("invoices/payments/import/", views.upload, name="remittance-import"),
    path("invoices/payments/<int:pk>/", views.payment, name="payment"),
    path("invoices/payments/<int:pk>/remove/", views.remove, name="payment-remove"),
    path("invoices/receivables/", lists.Receivables.as_view(), name="receivables"),
]
