"""Sets up and changes queues, destinations and subscriptions. Every step is safe to repeat."""
