"""Notices that are paused after a restore."""

from django.utils import timezone

from vendor_shipments import pauses
from vendor_shipments.notices.history import KIND


def fill(amazon, staff, user):
    pauses.start(KIND, None, timezone.now())
