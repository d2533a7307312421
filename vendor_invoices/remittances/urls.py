from django.urls import path

from vendor_invoices.remittances import lists, views

urlpatterns = [
    path("payments/", lists.Payments.as_view(), name="payments"),
    path("payments/import/", views.upload, name="remittance-import"),
    path("payments/<int:pk>/", views.payment, name="payment"),
    path("payments/<int:pk>/remove/", views.remove, name="payment-remove"),
    path("receivables/", lists.Receivables.as_view(), name="receivables"),
]
