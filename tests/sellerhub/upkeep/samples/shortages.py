"""A disputed claim that names its PO, with a proof of delivery. It follows `remittances`."""

from tests.support import deductions
from tests.support.purchase_orders import stored
from vendor_invoices.deductions import editing, refreshing
from vendor_invoices.models import Deduction


def fill(amazon, staff, user):
    refreshing.catch_up()
    claims = Deduction.objects.filter(line=None)
    entered = {"owner": user, "dispute_id": "DSPT1", "named_orders": stored().number}
    editing.change(claims, entered, user=user)
    editing.add_proof(claims.first(), deductions.picture(), "signed.png", user=user)
