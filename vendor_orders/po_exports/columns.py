"""The columns of Vendor Central's PO exports, in its present layout and its older ones."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from sellerhub.sheets import headings
from sellerhub.sheets.kinds import FileKind, Role, Words, has_digit

_MONEY = "total|cost|price|value|amount|date"
PO_EXPORT = FileKind(
    "po-export",
    {
        "po": Role(
            "PO",
            [
                "PO",
                "PO number",
                "Order/PO Number",
                "Purchase order",
                "BdC",
                Words(r"(po|purchase order)(?! \d)"),
            ],
            unless="date|status|type|line|quantity",
            required=True,
        ),
        "asin": Role("ASIN", ["ASIN", Words("asin")], unless="parent|quantity", required=True),
        "requested": Role(
            "Requested quantity",
            [
                *["Requested quantity", "Quantity requested", "Quantity ordered"],
                "Quantité demandée",
                Words("requested|ordered|submitted", "quantity|units|cases"),
            ],
            unless=_MONEY,
            fits=has_digit,
            required=True,
        ),
        "accepted": Role(
            "Accepted quantity",
            [
                *["Accepted quantity", "Quantity accepted", "Quantity confirmed"],
                "Quantité acceptée",
                Words("accepted|confirmed", "quantity|units|cases"),
            ],
            unless=_MONEY,
        ),
        "asn": Role("ASN quantity", ["ASN quantity", Words("asn", "quantity|quantite|units")]),
        "received": Role(
            "Received quantity",
            [
                "Received quantity",
                "Quantity received",
                "Quantité reçue",
                Words("received", "quantity|units"),
            ],
            unless=_MONEY,
        ),
        "cancelled": Role(
            "Cancelled quantity",
            ["Cancelled quantity", "Quantité annulée", Words("cancell?ed", "quantity|units")],
            unless=_MONEY,
        ),
        "remaining": Role("Remaining quantity", ["Remaining quantity", "Quantity outstanding"]),
        "status": Role("Status", ["Status", "PO status", "Order status", "Statut"]),
        "availability": Role(
            "Availability", ["Availability", "Availability status", "Disponibilité"]
        ),
        "backorder": Role("Backorder allowed", ["Backorder allowed", "Backordered", "Backorder"]),
        "vendor_code": Role("Vendor code", ["Vendor code", "Vendor", "Code fournisseur"]),
        "ordered_on": Role(
            "Order date", ["Order date", "Ordered on", "PO date", "Date de la commande"]
        ),
        "ship_to": Role(
            "Ship-to",
            [
                "Ship-to location",
                "Lieu de livraison",
                "Warehouse",
                Words("ship to|fulfill?ment cent(er|re)"),
            ],
        ),
        "window_kind": Role("Window type", ["Window type"]),
        "window_start": Role(
            "Window start", ["Window start", "Début de la fenêtre", Words("window", "start|from")]
        ),
        "window_end": Role(
            "Window end", ["Window end", "Fin de la fenêtre", Words("window", "end")]
        ),
        "expected": Role(
            "Expected date",
            ["Expected date", "Date prévue", Words("expected", "date|hand off|ship|delivery")],
        ),
        "external_id": Role(
            "External ID", ["External ID", "Référence externe", "EAN", "UPC", "Barcode"]
        ),
        "sku": Role("Merchant SKU", ["Merchant SKU", "SKU", "Vendor SKU", "SKU vendeur"]),
        "model": Role("Model number", ["Model number", "Numéro de modèle"]),
        "case_size": Role(
            "Case size",
            ["Case size", "Taille du carton", Words("case|carton", "size|pack|units per")],
            unless=_MONEY,
        ),
        "cost": Role(
            "Cost",
            ["Cost", "Unit cost", "Cost price", "Coût", Words("cost|price")],
            unless="total|list|retail|currency|extended",
        ),
        "currency": Role("Currency", ["Currency", "Devise", Words("currency")]),
        "total": Role(
            "Total requested cost",
            [
                "Total requested cost",
                "Coût total demandé",
                Words("total", "requested"),
                "Total cost",
            ],
        ),
    },
)

# The present layout has 32 columns, in the same order in every language.
WIDTH = 32
_PLACES = {
    "po": 0,
    "vendor_code": 1,
    "ordered_on": 2,
    "status": 3,
    "asin": 5,
    "external_id": 7,
    "model": 8,
    "sku": 9,
    "availability": 11,
    "requested": 12,
    "accepted": 13,
    "asn": 14,
    "received": 15,
    "cancelled": 16,
    "ship_to": 18,
    "window_start": 19,
    "window_end": 20,
    "case_size": 21,
    "cost": 22,
    "currency": 23,
    "total": 24,
    "expected": 28,
}


def named_in(labels: Sequence[str]) -> list[str]:
    """The headings before the first empty one."""
    return list(itertools.takewhile(lambda label: not label.startswith("(column "), labels))


def kind_for(labels: Sequence[str]) -> FileKind:
    """How to read a file with these headings: by position, if they are 32 in another language."""
    named = named_in(labels)
    has_more_at_the_end = len(named) > WIDTH and headings.key(named[_PLACES["asin"]]) == "asin"
    if len(named) != WIDTH and not has_more_at_the_end:
        return PO_EXPORT
    known = {
        role: [
            index
            for index, label in enumerate(named)
            if not PO_EXPORT.roles[role].known.keys().isdisjoint(headings.keys(label))
        ]
        for role in _PLACES
    }
    is_moved = any(found and _PLACES[role] not in found for role, found in known.items())
    if is_moved or (known["requested"] and known["accepted"] and known["window_end"]):
        return PO_EXPORT
    by_place = {
        role: replace(PO_EXPORT.roles[role], headings=[named[index]])
        for role, index in _PLACES.items()
    }
    return replace(PO_EXPORT, roles={**PO_EXPORT.roles, **by_place})
