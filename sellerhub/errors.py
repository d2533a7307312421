"""The base class of every error that is shown to a user."""

import re


class Problem(Exception):
    """A failure that a user can fix. Its text names the cause and the remedy.

    Commands print it and pages show it, both without a traceback.
    """


def without_commands(text: str) -> str:
    """Return a Problem's text for a page: a remedy that ends "or by some_command" loses that."""
    return re.sub(r",? or by [a-z]+_[a-z_]+", "", text)


def describe_bug(error: Exception) -> str:
    """Describe an unexpected exception to a user. Its text is left out: it could hold a secret."""
    return f"SellerHub had a fault of its own ({type(error).__name__}): report it with the log."
