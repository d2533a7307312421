"""Looking at the simulated Amazon's side of the set-up, and making it send."""

from notifications.models import Subscription
from simulator.seller import Item, Order
from tests.support.accounts import SELLER_ID
from tests.support.commands import export, run


def subscribe(*arguments, queue="orders"):
    return run("subscribe", "shop", *(arguments or ["ORDER_CHANGE"]), "--queue", queue)


def at_amazon(amazon):
    return amazon.notifications.subscriptions


def types_at(amazon):
    return sorted(one.kind for one in at_amazon(amazon).all.values())


def current(kind="ORDER_CHANGE"):
    return Subscription.objects.current().get(type=kind)


def cancel_arrives(amazon):
    """Whether a buyer's request at Amazon makes it all the way in, by the queue alone."""
    order = Order(
        f"order-{len(amazon.seller.orders)}", SELLER_ID, [Item("1", "SKU", "B01", "Tent")]
    )
    amazon.seller.ask_to_cancel(amazon.seller.place(order))
    if any(queue.depth for queue in amazon.sqs.queues.values()):
        run("sync", "queue")
    return any(row["order_id"] == order.id and row["open"] for row in export("cancel-requests"))
