"""Reading notifications from SQS queues."""
