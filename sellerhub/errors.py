"""The root of every error that is meant for a person."""


class Problem(Exception):
    """A failure that a person can mend. Its text names the cause and the remedy.

    Commands print it and pages show it, both without a traceback.
    """
