from django.db import models
from django.utils import timezone

from sellerhub.staff.models import User


class SecondFactor(models.Model):
    """An authenticator app. django-otp's own models would keep its key and codes unencrypted."""

    user = models.OneToOneField(User, models.CASCADE, related_name="second_factor")
    sealed_key = models.TextField(editable=False)
    last_step = models.BigIntegerField(default=-1, editable=False)  # so that no code works twice
    recovery_hashes = models.JSONField(default=list, editable=False)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Second factor of {self.user}"
