"""A channel's daily summary."""

from datetime import time

from sellerhub.alerts import summary
from sellerhub.alerts.models import Target


def fill(amazon, staff, user):
    summary.schedule(Target.objects.get(), time(8), "Europe/Paris")
