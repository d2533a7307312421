"""A Kibo tenant, its events, and the way to deliver them to SellerHub."""

import json
import uuid
from datetime import timedelta

from django.test import Client
from django.utils import timezone

from kibo.api.client import Access
from kibo.models import Entity
from kibo.tenants.enrolment import enrol
from sellerhub.alerts.models import Alert
from simulator.kibo.api import APPLICATION_KEY
from simulator.kibo.events import signed_headers
from tests.support.commands import export, run
from tests.support.messages import START

NAME = "acme"
SECRET = "sellerhub-test-secret"


def add_tenant(simulated=None, name=NAME):
    """Without a simulated Kibo, it only receives."""
    if simulated:
        simulated.secret = SECRET
    url = simulated.url if simulated else ""
    access = Access(api_url=url, auth_url="", application_key=APPLICATION_KEY, secret=SECRET)
    return enrol(name=name, access=access).tenant


def event(topic, entity="12", *, minute=0, fields=None, **properties):
    pairs = [{"key": key, "value": value} for key, value in properties.items()]
    content = {
        "eventId": str(uuid.uuid4()),
        "topic": topic,
        "entityId": entity,
        "timestamp": (START + timedelta(minutes=minute)).isoformat(timespec="microseconds"),
        "isTest": False,
        "extendedProperties": pairs,
    }
    return json.dumps(content | (fields or {})).encode()


def post(body, headers=None, *, name=NAME):
    """As Kibo does: with no session and no CSRF token. Returns the status."""
    headers = signed_headers(SECRET, body, timezone.now()) if headers is None else headers
    outsider = Client(enforce_csrf_checks=True)
    url = f"/webhooks/kibo/{name}/"
    return outsider.post(url, body, content_type="application/json", headers=headers).status_code


def receive(*bodies):
    assert [post(body) for body in bodies] == [200] * len(bodies)
    run("sync", "inbox")


def catch_up(simulated):
    """Kibo delivers what is waiting, and SellerHub applies it and reads the records."""
    assert set(simulated.events.deliver(post)) <= {200}
    run("sync", "inbox", "kibo-fetch", "kibo-alerts")


def summaries():
    return [row["summary"] for row in export("notifications") if row["source"] == "kibo"]


def stored(kind):
    return Entity.objects.get(kind=kind)


def alerts(kind=""):
    found = Alert.objects.open().filter(kind__startswith=kind or "kibo").order_by("pk")
    return [alert.text for alert in found]
