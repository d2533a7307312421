"""Seller orders: one being cancelled, one asked about, one shipped, and their messages."""

from datetime import timedelta

from django.utils import timezone

from simulator import seller as simulated
from tests.sellerhub.access.two_accounts.requests import Request
from tests.support import seller_orders
from tests.support.commands import run
from tests.support.messages import body, cancel_request, deliver
from tests.support.workbench import import_file


def fill(customer, amazon):
    partner, browser, sku = customer.seller.partner_id, customer.browser, f"{customer.name}-tent"
    asked, cancelled, shipped, waiting = numbers = range(customer.first_key, customer.first_key + 4)
    run("subscribe", customer.seller.name, "ORDER_CHANGE", "--queue", f"{customer.name}-queue")
    earlier = timezone.now() - timedelta(minutes=10)
    for number in numbers:
        order_id = seller_orders.order_id(number)
        items = [simulated.Item(str(number), sku, "B01", sku, 1)]
        order = simulated.Order(order_id, partner, items, purchased_at=earlier, updated_at=earlier)
        amazon.seller.place(order)
        if number in (asked, cancelled):
            amazon.seller.ask_to_cancel(order)
            deliver(cancel_request(order_id, seller=partner, sku=sku, flags={str(number): True}))
    run("sync", "order-catch-up")
    seller_orders.ship(browser, shipped)
    only_one = {"orders": seller_orders.stored(cancelled).pk}
    browser.post("/cancels/send/", seller_orders.review_form(browser) | only_one)
    seller_orders.send()
    order_id, alias = seller_orders.order_id(asked), f"{customer.name}-box".upper()
    import_file(f"Order id,Alias\n{order_id},{alias}\n", command="import_aliases")
    seller_orders.scan(browser, alias)
    seller_orders.scan(browser, f"{customer.name}-unknown")
    deliver(body("LISTINGS_ITEM_STATUS_CHANGE", {"SellerId": partner, "Sku": sku, "Status": []}))

    to_ship = seller_orders.order_id(waiting)
    customer.words |= {"order_id": to_ship, "order": order_id, "code": alias, "name": "claim"}
    customer.bodies["ship_order"] = {"carrier": "UPS", "tracking_number": "1Z999AA10123456784"}
    tracking = f"Order id,Carrier,Tracking number\n{to_ship},UPS,1Z999AA10123456784\n"
    customer.requests += [
        Request("POST", "/orders/tracking/", upload=tracking),
        Request("POST", "/scan/aliases/", upload=f"Order id,Alias\n{to_ship},{alias}\n"),
        Request("GET", "/orders/find/", {"account": customer.seller.pk, "order": order_id}),
        Request("GET", "/listing/", {"account": customer.seller.pk, "id": sku}),
        Request("GET", "/cancels/review/", {"ids": seller_orders.case(asked).pk}),
        Request("POST", "/cancels/send/", seller_orders.review_form(browser, tick_all=True)),
        *(Request("GET", "/search/", {"q": text}) for text in (sku, alias, customer.name)),
    ]
