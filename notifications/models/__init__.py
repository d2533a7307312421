from notifications.models.inbox import Notification
from notifications.models.routes import Destination, Queue, Subscription

__all__ = ["Destination", "Notification", "Queue", "Subscription"]
