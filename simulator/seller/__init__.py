"""A seller's side of Amazon: orders, the feed that cancels them, and shipments."""

from simulator.faults import Faults
from simulator.notifications import Notifications
from simulator.seller.book import Book
from simulator.seller.feeds import Feeds
from simulator.seller.orders import MARKETPLACE, Item, Order
from simulator.seller.orders_api import OrdersApi
from simulator.wire import Reply, Request, Route

__all__ = ["MARKETPLACE", "Item", "Order", "Seller"]


class Seller(Book):
    def __init__(self, base_url: str, notifications: Notifications, faults: Faults) -> None:
        super().__init__(notifications)
        self.api = OrdersApi(self, faults)
        self.feeds = Feeds(self, base_url, notifications, faults)

    def catch_up(self) -> None:
        """Process the feeds that are due."""
        self.feeds.catch_up()

    def handle_document(self, request: Request) -> Reply | None:
        """Answer a feed document's upload or download, which has no token.

        Otherwise return None.
        """
        return self.feeds.handle_document(request)

    def routes(self) -> list[Route]:
        return [*self.api.routes(), *self.feeds.routes()]
