"""The root of every error that is meant for a person."""


class Problem(Exception):
    """A failure that a person can mend. Its text names the cause and the remedy.

    Commands print it and pages show it, both without a traceback.
    """


def own_fault(error: Exception) -> str:
    """For a person, about an error that is no Problem. Its own text could hold a secret."""
    return f"SellerHub had a fault of its own ({type(error).__name__}): report it with the log."
