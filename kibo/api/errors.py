"""What can go wrong in a call to Kibo."""

from sellerhub.errors import Problem
from sellerhub.spapi.errors import NotAuthorised


class Unreachable(Problem):
    """No other call would fare better just now."""


class CredentialsRefused(NotAuthorised):
    """Of that family, because it tells the job runner to call a person at once."""

    cause = "Kibo refused the application key or shared secret"
    remedy = "copy both from Dev Center, and enter them on Connections or with add_kibo_tenant"


class Throttled(Problem):
    def __init__(self, seconds: float) -> None:
        super().__init__(f"Kibo's rate limit is used up: try again in {seconds:.0f} s.")
        self.seconds = seconds


class CallFailed(Problem):
    """About this call alone."""


class NotFound(CallFailed):
    """Kibo has no such record. Asking again will hardly help."""


class RequestRefused(CallFailed):
    """Kibo answered 400 or 409. That says nothing about whether the record exists."""
