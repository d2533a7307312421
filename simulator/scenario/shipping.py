"""The invented vendor's addresses, and what its warehouse has packed."""

from collections.abc import Iterator

from simulator.purchase_orders import PurchaseOrder

SHIP_FROM, GS1_PREFIX = "RENO", "0614141"  # the prefix that GS1 keeps for examples
INVOICE_TERMS = {
    "remit_to": "COPPERLEAF",
    "bill_to": "AMAZONUS",
    "net_days": 30,
    "invoice_prefix": "CK-",
    "case_cost": "unit",
}
UNITS_PER_CARTON = 6  # of a product that Amazon orders in units
# Amazon's warehouses, at invented streets.
WAREHOUSES = {
    "ABE8": ("Florence", "NJ", "08518"),
    "FTW1": ("Dallas", "TX", "75241"),
    "MDW2": ("Joliet", "IL", "60433"),
    "ONT8": ("Moreno Valley", "CA", "92551"),
    "CLT2": ("Charlotte", "NC", "28214"),
    "SMF3": ("Stockton", "CA", "95206"),
}


def addresses() -> Iterator[list[str]]:
    yield ["Party id", "Name", "Address 1", "City", "Region", "Postal code", "Country"]
    yield [SHIP_FROM, "Copperleaf Kitchen", "410 Example Parkway", "Reno", "NV", "89502", "US"]
    yield ["COPPERLEAF", "Copperleaf Kitchen LLC", "1 Example Plaza", "Reno", "NV", "89501", "US"]
    yield ["AMAZONUS", "Amazon Accounts Payable", "1 Sample Way", "Seattle", "WA", "98109", "US"]
    for number, (code, place) in enumerate(WAREHOUSES.items(), 1):
        yield [code, f"Amazon {code}", f"{number}00 Sample Road", *place, "US"]


def packing_list(orders: list[PurchaseOrder]) -> Iterator[list[str]]:
    """One shipment for each PO, in full cartons. Collect ones have no ARN yet."""
    yield ["Shipment", "PO", "ASIN", "Quantity", "Carton", "Pallet", "SCAC", "PRO", "BOL"]
    for number, order in enumerate(orders, 1):
        cartons = [
            (line.asin, line.case_size or UNITS_PER_CARTON)
            for line in order.lines
            for _ in range(line.amount // (1 if line.case_size else UNITS_PER_CARTON))
        ]
        carrier = ["ODFL", f"07712345{number:02}", f"BOL-5520{number}"]
        for place, (asin, units) in enumerate(cartons):
            packed = [asin, str(units), str(place + 1), str(place // 24 + 1)]
            yield [f"DN-2040{number}", order.number, *packed, *carrier]
