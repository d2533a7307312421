"""The second factor that a user has set up."""

from django.db import models
from django.utils import timezone

from sellerhub import scope
from sellerhub.staff.models import User


@scope.exempt("It belongs to a person.")
class SecondFactor(models.Model):
    """A user's authenticator app and recovery codes.

    django-otp's own models are not used, because they store the key and the codes unencrypted.
    """

    user = models.OneToOneField(User, models.CASCADE, related_name="second_factor")
    sealed_key = models.TextField(editable=False)
    last_step = models.BigIntegerField(default=-1, editable=False)  # so that no code works twice
    recovery_hashes = models.JSONField(default=list, editable=False)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Second factor of {self.user}"
