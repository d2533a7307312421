from notifications.models.conditions import Condition
from notifications.models.inbox import Notification
from notifications.models.routes import Destination, Queue, Subscription

__all__ = ["Condition", "Destination", "Notification", "Queue", "Subscription"]
