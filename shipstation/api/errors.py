"""What can go wrong in a call. ShipStation's own error text is never shown: it may quote a key."""

import math

from sellerhub.errors import Problem


class CallFailed(Problem):
    """One call failed. Others may still work."""


class NotFound(CallFailed):
    """ShipStation has no such record."""


class Unusable(Problem):
    """No call can work now, because ShipStation cannot be reached or refuses the key."""


class Throttled(Problem):
    """The rate limit is used up for this many seconds."""

    def __init__(self, seconds: float) -> None:
        super().__init__(
            f"ShipStation's rate limit is used up: try again in {math.ceil(seconds)} seconds."
        )
        self.seconds = seconds
