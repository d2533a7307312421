"""The models of POs, their answers, products and stock."""

from vendor_orders.models.answers import Answer
from vendor_orders.models.counts import Count, Source
from vendor_orders.models.departures import Departure, Mark
from vendor_orders.models.export_files import ExportFile
from vendor_orders.models.lines import Line
from vendor_orders.models.orders import OddOrder, PurchaseOrder, Revision
from vendor_orders.models.pools import Membership, Pool
from vendor_orders.models.products import AgreedPrice, Alias, Product
from vendor_orders.models.terms import Address, VendorCode

__all__ = [
    "Address",
    "AgreedPrice",
    "Alias",
    "Answer",
    "Count",
    "Departure",
    "ExportFile",
    "Line",
    "Mark",
    "Membership",
    "OddOrder",
    "Pool",
    "Product",
    "PurchaseOrder",
    "Revision",
    "Source",
    "VendorCode",
]
