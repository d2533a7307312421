"""Subscribes the demo's sellers to notifications, with the command that a user would run."""

from io import StringIO
from typing import Any

from django.core.management import call_command


def subscribe(setup: dict[str, Any]) -> None:
    for name in (one["name"] for one in setup["accounts"] if one["kind"] == "seller"):
        call_command(
            "subscribe", name, *setup["types"], queue=setup["queue_url"], stdout=StringIO()
        )
