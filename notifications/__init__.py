"""The way in: queues, destinations and subscriptions, and the inbox of what arrives."""
