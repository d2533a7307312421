"""A draft shipment on a pallet, and a pause after a restore."""

from django.utils import timezone

from tests.support.shipments import carton, pack, set_terms
from vendor_shipments.models import Pause


def fill(customer, amazon):
    set_terms(customer.order, gs1_prefix=f"061{customer.first_key}")
    customer.shipment = pack(customer.order, [carton(customer.order, {2: 12}, pallet="1")])
    packing_list = f"Shipment,PO,ASIN,Quantity,Carton\nS1,{customer.order.number},B0TEST0001,2,1\n"
    customer.bodies["import_packing_list"] = packing_list
    # Of a kind that is never sent, or the customer's pages would offer nothing to submit.
    Pause.objects.create(account=customer.vendor, kind="unused", backed_up_at=timezone.now())
