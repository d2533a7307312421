"""The columns of a packing list."""

from sellerhub.sheets.kinds import FileKind, Role, Words, has_digit

MOST_ROWS = 50_000

_CARTON = "carton|box|case|parcel|package|karton|colis"
_PALLET = "pallet|palette|skid"
_SHIPPED = "ship|shipped|shipping|shipment|dispatch|dispatched|despatch|despatched|departure|pickup"
_MEASURES = "count|total|quantity|weight|size|length|width|height|type|per|pack|date|status|of"

KIND = FileKind(
    "packing list",
    {
        "shipment": Role(
            "Shipment",
            [
                *["Shipment", "Shipment id", "Shipment number", "ASN", "ASN id", "ASN number"],
                *["Delivery note", "Lieferschein", "Sendung", "Expédition"],
                Words("shipment|asn"),
            ],
            unless=f"tracking|carrier|method|mode|amazon|{_MEASURES}",
            required=True,
        ),
        "po": Role(
            "PO",
            [
                *["PO", "PO number", "Purchase order", "Purchase order number", "Amazon PO"],
                *["Customer PO", "Bestellnummer", "BdC"],
                Words("po|p o|purchase order"),
            ],
            unless=f"line|item|box|{_MEASURES}",
            required=True,
        ),
        "quantity": Role(
            "Quantity",
            [
                *["Quantity shipped", "Shipped quantity", "Quantity packed", "Packed quantity"],
                *["Quantity", "Units", "Eaches", "Menge", "Quantité"],
                Words("quantity|units"),
            ],
            unless="total|ordered|order|accepted|remaining|cases?|cartons|boxes|pallets?|measure",
            fits=has_digit,
            required=True,
        ),
        "carton": Role(
            "Carton",
            [
                *["Carton", "Carton number", "Carton id", "Box", "Box number", "Box id"],
                Words(_CARTON),
            ],
            unless=f"sscc|tracking|barcode|label|units|{_MEASURES}",
            required=True,
        ),
        "asin": Role("ASIN", ["ASIN", "Amazon product identifier", Words("asin")]),
        "barcode": Role(
            "Barcode",
            ["Barcode", "UPC", "EAN", "GTIN", "ISBN", "External ID", Words("upc|ean|gtin|barcode")],
            unless=f"sscc|type|{_CARTON}|{_PALLET}",
        ),
        "sku": Role(
            "SKU",
            [
                "SKU",
                "Vendor SKU",
                "Item number",
                "Item code",
                "Item",
                "Artikelnummer",
                Words("sku"),
            ],
        ),
        "pallet_sscc": Role("Pallet SSCC", ["Pallet SSCC", Words(_PALLET, "sscc|nve")]),
        "sscc": Role(
            "SSCC", ["SSCC", "Carton SSCC", "NVE", Words("sscc|ucc 128|gs 1 128")], unless=_PALLET
        ),
        "pallet": Role(
            "Pallet", ["Pallet", "Pallet number", "Pallet id", Words(_PALLET)], unless=_MEASURES
        ),
        "tracking": Role(
            "Tracking number",
            ["Tracking number", "Tracking", "Sendungsnummer", Words("tracking")],
            unless="url|link|status|date|pro|master",
        ),
        "lot": Role("Lot", ["Lot", "Lot number", "Batch", "Batch number", "Lot code", "Charge"]),
        "expiry": Role(
            "Expiry",
            ["Expiry", "Best before", "Use by", "MHD", Words("expiry|expiration|expires|exp")],
        ),
        "scac": Role("SCAC", ["SCAC", Words("scac")]),
        "pro": Role("PRO", ["PRO", "PRO number", Words("pro")], unless="forma|karton"),
        "bill_of_lading": Role(
            "Bill of lading", ["Bill of lading", "BOL", "B/L", "CMR", Words("bol|lading")], "date"
        ),
        "arn": Role("ARN", ["ARN", "Amazon reference number", Words("arn")]),
        "shipped_at": Role(
            "Ship date",
            ["Ship date", "Versanddatum", Words(_SHIPPED, "date|on|at")],
            unless="by|due|window|latest|earliest|requested|delivery",
        ),
        "delivery_at": Role(
            "Delivery date",
            ["Delivery date", "ETA", "Lieferdatum", Words("delivery|arrival", "date")],
            unless="window|latest|earliest|note",
        ),
        "invoice_number": Role(
            "Invoice number", ["Invoice number", "Invoice", "Invoice id", "Rechnungsnummer"]
        ),
    },
    MOST_ROWS,
)
PRODUCT_ROLES = ("asin", "barcode", "sku")
