"""Building and keeping the route from Amazon to the inbox. Every step is safe to repeat."""
