from vendor_orders.models.answers import Answer
from vendor_orders.models.lines import Line
from vendor_orders.models.orders import OddOrder, PurchaseOrder, Revision

__all__ = ["Answer", "Line", "OddOrder", "PurchaseOrder", "Revision"]
