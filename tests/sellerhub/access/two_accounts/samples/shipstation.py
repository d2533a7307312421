"""A connection to ShipStation, where a requested order has got a label."""

from tests.support import seller_orders, shipstation


def fill(customer, amazon):
    shipstation.connect(customer.seller.name, tag_name=f"{customer.name}-tag")
    order = amazon.shipstation.take_in(seller_orders.order_id(customer.first_key))
    order.buy_label(f"{customer.name}-label")
    shipstation.sync()
