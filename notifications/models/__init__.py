"""The models of the inbox, of conditions, and of queues, destinations and subscriptions."""

from notifications.models.conditions import Condition
from notifications.models.inbox import Keyword, Notification
from notifications.models.routes import Destination, Queue, Subscription

__all__ = ["Condition", "Destination", "Keyword", "Notification", "Queue", "Subscription"]
