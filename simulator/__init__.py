"""A stand-in for Amazon's Selling Partner API, SQS, EventBridge and Kibo, on loopback.

It is our own reading of Amazon's documents, and shares no code with the product.
"""
