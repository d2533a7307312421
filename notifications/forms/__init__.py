"""The forms for credentials, queues, destinations and subscriptions."""
