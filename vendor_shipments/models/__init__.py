"""The models of shipments, what they are packed in, and SSCCs."""

from vendor_shipments.models.containers import Carton, Content, Pallet
from vendor_shipments.models.pauses import Pause
from vendor_shipments.models.shipments import SUBJECT_KIND, Mode, Shipment, Source
from vendor_shipments.models.ssccs import Restore, Sscc, SsccCounter

__all__ = [
    "SUBJECT_KIND",
    "Carton",
    "Content",
    "Mode",
    "Pallet",
    "Pause",
    "Restore",
    "Shipment",
    "Source",
    "Sscc",
    "SsccCounter",
]
