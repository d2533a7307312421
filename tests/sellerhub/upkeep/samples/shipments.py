"""A draft shipment on a pallet, and the record of a restore."""

from django.utils import timezone

from tests.support.purchase_orders import stored
from tests.support.shipments import PREFIX, carton, pack, set_terms
from vendor_shipments.models import Restore


def fill(amazon, staff, user):
    order = stored()
    set_terms(order, gs1_prefix=PREFIX)
    pack(order, [carton(order, {2: 12}, lot="L1", expiry=timezone.localdate(), pallet="1")])
    Restore.objects.create(backed_up_at=timezone.now())
