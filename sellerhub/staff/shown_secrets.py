"""Forms whose reply shows a new secret, such as a one-time link or an API token.

A reload or a double click posts such a form again. That must show the same secret, and not make
another. A repeat is recognised by its content: Django puts a different CSRF token in every form
that it renders, so filling in the form afresh is not a repeat.

The secret waits in the session, encrypted with a key that is derived from that content. The
content is not stored, so only the browser that still has it can get the secret back.
"""

import base64
from collections.abc import Callable
from datetime import timedelta

from cryptography.fernet import Fernet, InvalidToken
from django.db import transaction
from django.http import HttpRequest
from django.utils.crypto import salted_hmac

from sellerhub.errors import Problem
from sellerhub.staff.models import User

SHOWN_AGAIN_FOR = timedelta(hours=1)


class NoLongerShown(Problem):
    def __init__(self, what: str, remedy: str) -> None:
        super().__init__(
            f"This form was sent before. {what} cannot be shown again, and nothing was changed. "
            f"{remedy}"
        )


def make_once(
    request: HttpRequest,
    make: Callable[[], str],
    *,
    still_works: Callable[[str], bool],
    what: str,
    remedy: str,
) -> str:
    """Returns the secret that this form made before, or else the one that `make` makes now.

    `make` runs in a transaction, and returns "" if the form has errors. Raises NoLongerShown,
    worded with `what` and `remedy`, if the earlier secret is too old or no longer works.
    """
    if request.method != "POST":
        return ""
    entry = f"secret {_derive('entry', request).hex()}"
    cipher = Fernet(base64.urlsafe_b64encode(_derive("key", request)))
    with transaction.atomic():
        # The second request of a double click waits here, and then reads what the first saved.
        User.objects.select_for_update(no_key=True).get(pk=request.user.pk or 0)
        if sealed := request.session.load().get(entry):
            if (secret := _open(cipher, sealed)) and still_works(secret):
                return secret
            # A script that sends its CSRF token in a header posts the same content on purpose.
            if "csrfmiddlewaretoken" in request.POST:
                raise NoLongerShown(what, remedy)
        if secret := make():
            request.session[entry] = cipher.encrypt(secret.encode()).decode()
            request.session.save()
        return secret


def _derive(purpose: str, request: HttpRequest) -> bytes:
    content = f"{request.path}?{request.POST.urlencode()}"
    return salted_hmac(f"shown secret {purpose}", content, algorithm="sha256").digest()


def _open(cipher: Fernet, sealed: str) -> str:
    try:
        return cipher.decrypt(sealed, ttl=int(SHOWN_AGAIN_FOR.total_seconds())).decode()
    except InvalidToken:
        return ""
