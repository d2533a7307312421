"""What can go wrong in a call to Kibo."""

from sellerhub.errors import Problem
from sellerhub.spapi.errors import NotAuthorised


class Unreachable(Problem):
    """Kibo cannot be reached, so other calls would fail too."""


class CredentialsRefused(NotAuthorised):
    """Kibo refused the credentials. As a NotAuthorised, it makes a job raise an alert at once."""

    cause = "Kibo refused the application key or shared secret"
    remedy = "copy both from Dev Center, and enter them on Connections"


class Throttled(Problem):
    """Kibo's rate limit is used up for the next `seconds`."""

    def __init__(self, seconds: float) -> None:
        super().__init__(f"Kibo's rate limit is used up: try again in {seconds:.0f} s.")
        self.seconds = seconds


class CallFailed(Problem):
    """This call failed, but others may still work."""


class NotFound(CallFailed):
    """Kibo has no such record, so asking again is unlikely to help."""


class RequestRefused(CallFailed):
    """Kibo answered 400 or 409. That says nothing about whether the record exists."""
