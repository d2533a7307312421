"""The business rules that Amazon applies to an invoice, after receiving it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from simulator.purchase_orders import Line, PurchaseOrder
from simulator.shipment_confirmations import Place
from simulator.transactions import Refusal, require
from simulator.wire import EUROPE, Json, now, parse_time

CENT = Decimal("0.01")


@dataclass
class Invoice:
    body: Json
    units: Counter[Place]


def process(
    body: Json,
    orders: Mapping[str, PurchaseOrder],
    shipped: Mapping[Place, int],
    invoiced: Mapping[Place, int],
) -> Invoice:
    """Return the invoice, or raise Refusal. Only `invoiced` is in single units."""
    address = body.get("billToParty", {}).get("address", {})
    require(address.keys() >= {"name", "addressLine1", "city", "countryCode"}, "no bill-to address")
    require("postalCode" not in address, "an address says postalOrZipCode")
    is_invoice = body["invoiceType"] == "Invoice"
    require(is_invoice or address["countryCode"] in EUROPE, "credit notes are for Europe only")
    items, units = body["items"], Counter[Place]()
    require(len({one["itemSequenceNumber"] for one in items}) == len(items) > 0, "bad item numbers")
    for item in items:
        place, count = _check_item(item, orders)
        units[place] += count
        ordered_at = orders[place[0]].ordered_at.replace(microsecond=0)
        require(
            ordered_at <= parse_time(body["date"]) <= now(), "the date is before its order or ahead"
        )
    for (number, index), count in units.items():
        line = orders[number].lines[index]
        accepted = line.history[-1].accepted if line.history else 0
        # Notices that are made in Vendor Central never reach the simulator.
        most = max(shipped.get((number, index)) or accepted, line.received) * (line.case_size or 1)
        total = count + invoiced.get((number, index), 0)
        require(total <= most, f"more is invoiced on order {number} than was shipped")
    require(_currencies(body) == {"USD"}, "it is not all in the orders' currency")
    # Amazon's documents disagree on whether the cost of a line in cases is for a unit or a case.
    faults = [_fault_in_sums(body, per_case=per_case) for per_case in (False, True)]
    require(not all(faults), faults[0])
    return Invoice(body, units)


def lacks_vat_number(body: Json) -> bool:
    parties = body["billToParty"], body["remitToParty"]
    is_european = parties[0]["address"]["countryCode"] in EUROPE
    return is_european and not all(one.get("taxRegistrationDetails") for one in parties)


def _check_item(item: Json, orders: Mapping[str, PurchaseOrder]) -> tuple[Place, int]:
    number, quantity = item.get("purchaseOrderNumber", ""), item["invoicedQuantity"]
    require(number in orders, f"there is no order {number}")
    products = (item.get("amazonProductIdentifier", ""), item.get("vendorProductIdentifier", ""))
    for index, line in enumerate(orders[number].lines):
        if products == (line.asin, line.product_id):
            size = line.case_size if quantity["unitOfMeasure"] == "Cases" else 1
            is_sound = quantity["amount"] > 0 and quantity.get("unitSize", 1) == size
            require(is_sound, f"{line.asin} is not above 0, or not in the order's case size")
            _check_cost(item, line)
            return (number, index), quantity["amount"] * size
    raise Refusal(f"the product identifiers of {products[0]} are not on order {number}")


def _check_cost(item: Json, line: Line) -> None:
    agreed = (line.history and line.history[-1].cost) or line.cost
    require(0 < _amount(item["netCost"]) == Decimal(agreed), f"{line.asin} has another netCost")
    weight = item["invoicedQuantity"].get("totalWeight", {})
    weight_units = {weight.get("unitOfMeasure", ""), item.get("netCostUnitOfMeasure", "")}
    require(weight_units == {line.weight_unit}, f"{line.asin} is not weighed as it is priced")


def _amount(money: Json) -> Decimal:
    return Decimal(money["amount"])


def _tax(owner: Json) -> Decimal:
    return sum((_amount(one["taxAmount"]) for one in owner.get("taxDetails", [])), Decimal())


def _currencies(node: object) -> set[str]:
    if isinstance(node, dict) and "currencyCode" in node:
        return {node["currencyCode"]}
    children = node.values() if isinstance(node, dict) else node if isinstance(node, list) else []
    return set[str]().union(*map(_currencies, children))


def _fault_in_sums(body: Json, *, per_case: bool) -> str:
    goods = line_tax = priced = Decimal()
    for item in body["items"]:
        quantity = item["invoicedQuantity"]
        count = Decimal(quantity["amount"] * (1 if per_case else quantity.get("unitSize", 1)))
        count = _amount(quantity["totalWeight"]) if "totalWeight" in quantity else count
        goods += count * _amount(item["netCost"])
        line_tax += count * _tax(item)  # a line's tax is for one of what its cost is for
        priced += count
    rounding = CENT / 2 * max(len(body.get("taxDetails", [])), 1)
    if abs(line_tax - _tax(body)) > 2 * rounding + priced * CENT / 2:
        return "the header's tax is not that of the lines"
    expected = goods + _tax(body)
    for name, sign in (("charge", 1), ("allowance", -1)):
        for extra in body.get(f"{name}Details", []):
            expected += sign * (_amount(extra[f"{name}Amount"]) + _tax(extra))
    total = _amount(body["invoiceTotal"])
    return "" if total > 0 and abs(total - expected) <= rounding else "invoiceTotal does not add up"
