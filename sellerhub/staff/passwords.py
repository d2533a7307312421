"""The password rules of Amazon's Data Protection Policy that Django's validators lack."""

from datetime import timedelta

from django.contrib.auth.hashers import check_password
from django.core.exceptions import ValidationError
from django.utils import timezone

from sellerhub.staff import audit
from sellerhub.staff.models import PastPassword, User

REMEMBERED = 10
LIFETIME = timedelta(days=365)
PASSPHRASE_LENGTH = 16


class MixedCharacters:
    def validate(self, password: str, user: User | None = None) -> None:
        tests = (str.islower, str.isupper, str.isdigit, lambda one: not one.isalnum())
        classes = sum(any(map(test, password)) for test in tests)
        if classes < (2 if len(password) >= PASSPHRASE_LENGTH else 3):
            raise ValidationError(self.get_help_text(), code="password_too_plain")

    def get_help_text(self) -> str:
        return (
            "Mix three of small letters, capitals, digits and other signs; "
            f"from {PASSPHRASE_LENGTH} characters on, two will do."
        )


class NotUsedBefore:
    def validate(self, password: str, user: User | None = None) -> None:
        if user and user.pk:
            past = PastPassword.objects.filter(user=user).values_list("hash", flat=True)
            if any(check_password(password, encoded) for encoded in past):
                raise ValidationError(self.get_help_text(), code="password_used_before")

    def password_changed(self, password: str, user: User) -> None:
        PastPassword.objects.create(user=user, hash=user.password)
        past = PastPassword.objects.filter(user=user)
        past.filter(
            pk__in=list(past.order_by("-pk").values_list("pk", flat=True))[REMEMBERED:]
        ).delete()
        user.password_changed_at = timezone.now()
        User.objects.filter(pk=user.pk).update(password_changed_at=user.password_changed_at)
        text = f"The password of {user.username} was set."
        audit.record(user=None, subject=user.subject, action="password_set", text=text)

    def get_help_text(self) -> str:
        return f"It cannot be one of your last {REMEMBERED}."


def has_expired(user: User) -> bool:
    return timezone.now() - user.password_changed_at > LIFETIME
