"""A connection to ShipStation, and an order that was held there and has been released."""

from tests.support import seller_orders, shipstation


def fill(amazon, staff, user):
    shipstation.connect()
    amazon.shipstation.take_in(seller_orders.order_id(90))
    (order,) = seller_orders.requested(amazon, 90)
    shipstation.sync()
    amazon.seller.ask_to_cancel(order, None)
    seller_orders.hear()
    shipstation.sync()
