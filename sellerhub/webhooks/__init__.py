"""Webhooks: signed messages to other software, each retried until it is accepted."""
