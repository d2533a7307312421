"""Adds the demo's Kibo tenant, in the steps that a user would take."""

import io
from typing import Any

import requests
from django.core.management import call_command
from django.urls import reverse

from kibo.api.client import Access
from kibo.entities import fetch_records
from kibo.events import pull_events
from kibo.tenants import alerts, enrolment


def add_tenant(setup: dict[str, Any]) -> None:
    given = setup["kibo"]
    access = Access(
        api_url=given["api_url"],
        auth_url="",
        application_key=given["application_key"],
        secret=given["shared_secret"],
    )
    enrolment.enrol(name=given["name"], access=access)
    address = setup["url"] + reverse("kibo-webhook", args=[given["name"]])
    requests.post(given["subscription_url"], json={"url": address}, timeout=30).raise_for_status()
    quietly = {"stdout": io.StringIO(), "stderr": io.StringIO()}
    call_command("sync", pull_events.JOB, fetch_records.JOB, alerts.JOB, **quietly)
