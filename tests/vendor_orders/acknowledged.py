"""What the simulated Amazon has been promised, read from the requests that it took.

The state machine checks SellerHub's own figures against this, so it uses none of SellerHub's code.
"""

from dataclasses import dataclass
from datetime import date

from simulator.purchase_orders import Line


@dataclass(frozen=True)
class Parts:
    """One line's answer, in single units."""

    accepted: int = 0
    backordered: int = 0
    backordered_on: date | None = None
    rejected: int = 0

    @property
    def promised(self):
        return self.accepted + self.backordered

    def due(self, day):
        return self.promised if self.backordered and self.backordered_on <= day else self.accepted

    def within(self, ordered):
        """What is left of it once Amazon has lowered the line."""
        accepted = min(self.accepted, ordered)
        backordered = min(self.backordered, ordered - accepted)
        return Parts(accepted, backordered, self.backordered_on, self.rejected)


@dataclass(eq=False)
class OrderLine:
    number: str
    key: int
    sku: str
    at_amazon: Line
    answer: Parts | None = None
    shipped: int = 0
    shipped_before_file: int = 0  # of those, what had left when the last stock file came

    @property
    def case_size(self):
        return self.at_amazon.case_size or 1

    @property
    def ordered(self):
        return self.at_amazon.amount * self.case_size

    @property
    def in_effect(self):
        return (self.answer or Parts()).within(self.ordered)

    @property
    def takes_of_file(self):
        """The units of the last stock file that are accepted for this line, or left with it."""
        return max(self.in_effect.accepted, self.shipped) - self.shipped_before_file


def parts_of(item):
    """From one item of an acknowledgement."""
    found = {}
    for part in item["itemAcknowledgements"]:
        quantity, name = part["acknowledgedQuantity"], part["acknowledgementCode"].lower()
        found[name] = quantity["amount"] * quantity["unitSize"]
        if name == "backordered":
            found["backordered_on"] = date.fromisoformat(part["scheduledShipDate"][:10])
    return Parts(**found)
