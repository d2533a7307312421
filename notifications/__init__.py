"""Ingest: SQS queues, Amazon's destinations and subscriptions, and the inbox of notifications."""
