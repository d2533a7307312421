"""Subscribes the demo's sellers to notifications, as a user would."""

from io import StringIO
from typing import Any

from django.core.management import call_command

from notifications.routing import high_volume
from sellerhub.accounts.models import Account
from sellerhub.staff.models import User


def subscribe(setup: dict[str, Any]) -> None:
    for name in (one["name"] for one in setup["accounts"] if one["kind"] == "seller"):
        call_command(
            "subscribe", name, *setup["types"], queue=setup["queue_url"], stdout=StringIO()
        )
        high_volume.move(Account.objects.named(name), user=User.objects.earliest("pk"))
