"""The models of seller orders, cases, outgoing writes and the warehouse."""

from seller_orders.models.cases import Case
from seller_orders.models.orders import CancelRequest, Observation, Order, OrderItem
from seller_orders.models.outgoing import Feed, Package
from seller_orders.models.policy import Policy
from seller_orders.models.warehouse import Alias, Scan

__all__ = [
    "Alias",
    "CancelRequest",
    "Case",
    "Feed",
    "Observation",
    "Order",
    "OrderItem",
    "Package",
    "Policy",
    "Scan",
]
