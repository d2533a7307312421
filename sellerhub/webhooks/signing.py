"""Signing and posting one message, as the Standard Webhooks specification describes."""

import base64
import hmac
import json
import secrets
import time
from typing import NamedTuple

from sellerhub import http
from sellerhub.accounts import vault
from sellerhub.spapi.client import timestamp
from sellerhub.webhooks.models import Delivery, Webhook

SECRET_PREFIX = "whsec_"
DEADLINE_SECONDS = 5.0
ANSWERED = "It answered HTTP"  # how the error starts if the receiver could be reached


class Result(NamedTuple):
    status: int | None  # None if there was no reply
    error: str  # "" if the message was accepted


def new_secret() -> str:
    return SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()


def body_of(delivery: Delivery) -> str:
    data = delivery.data | {"sequence": delivery.sequence} if delivery.pk else delivery.data
    at = timestamp(delivery.created_at)
    return json.dumps({"type": delivery.event, "timestamp": at, "data": data})


def send_test(webhook: Webhook) -> str:
    """Send a test message, which is not stored, and return what went wrong or ""."""
    return post(webhook, Delivery(event="test", data={})).error


def post(webhook: Webhook, delivery: Delivery) -> Result:
    """Sign and send one message. Makes no queries."""
    body = body_of(delivery).encode()
    name, now = delivery.webhook_id_header, str(int(time.time()))
    try:
        key = base64.b64decode(vault.unseal(webhook.sealed_secret).removeprefix(SECRET_PREFIX))
    except vault.CannotDecrypt:
        remedy = f"put back {vault.KEY_FILE}, or remove it and add it again"
        return Result(None, f"Its secret cannot be decrypted: {remedy}.")
    signature = hmac.digest(key, f"{name}.{now}.".encode() + body, "sha256")
    headers = {
        "content-type": "application/json",
        "webhook-id": name,
        "webhook-timestamp": now,
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
    until = time.monotonic() + DEADLINE_SECONDS
    try:
        reply = http.exchange("POST", webhook.url, until=until, data=body, headers=headers)
    except http.ExchangeFailed as error:
        return Result(None, f"It gave no answer ({error.detail}).")
    return Result(reply.status, "" if 200 <= reply.status < 300 else f"{ANSWERED} {reply.status}.")
