"""Small helpers that several vendor tests share."""

from datetime import timedelta

from django.test import Client
from django.utils import timezone

from sellerhub.staff.models import User


def restock_day(days=20):
    return f"{timezone.now() + timedelta(days=days):%Y-%m-%d}"


def colleague(name="second"):
    client = Client()
    client.force_login(User.objects.create_user(name))
    return client
