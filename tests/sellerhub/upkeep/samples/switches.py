"""A kind of alert that is off by default, switched on."""

from sellerhub.alerts.models import SwitchedOn


def fill(amazon, staff, user):
    SwitchedOn.objects.create(kind="featured_offer")
