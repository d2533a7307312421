"""Connects the demo's seller to the simulated ShipStation."""

from typing import Any

from sellerhub.accounts.models import Account
from shipstation.connecting import enrolment


def connect(setup: dict[str, Any]) -> None:
    given = setup["shipstation"]
    account = Account.objects.get(partner_id=given["seller"])
    enrolment.connect(account, given["key"], given["secret"])
