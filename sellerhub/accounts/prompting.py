"""Reads a command's secrets from the environment or from a prompt.

They are never arguments, which the shell's history and `ps` would show.
"""

import getpass
import os
import sys
from contextlib import suppress

from sellerhub.errors import Problem


def secret(variable: str, label: str, *, otherwise: str = "") -> str:
    value = os.environ.get(variable, "").strip()
    if not value and sys.stdin.isatty():
        with suppress(EOFError):
            value = getpass.getpass(f"The {label}: ").strip()
    if not value:
        raise Problem(
            f"The {label} is missing: set {variable}, or run this in a terminal to be asked"
            f"{otherwise and f'; {otherwise}'}."
        )
    return value
