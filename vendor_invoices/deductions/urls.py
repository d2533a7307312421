from django.urls import path

from vendor_invoices.deductions.views import deduction, lists

urlpatterns = [
    path("deductions/", lists.Deductions.as_view(), name="deductions"),
    path("deductions/change/", lists.change_ticked, name="deductions-change"),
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
