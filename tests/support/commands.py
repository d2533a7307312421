"""Running SellerHub's commands in the test's own process."""

import io
import json

from django.core.management import call_command

from sellerhub.errors import Problem


def run(*arguments):
    """Runs a command, and returns its stdout followed by its stderr."""
    out, err = io.StringIO(), io.StringIO()
    call_command(*map(str, arguments), stdout=out, stderr=err)
    return out.getvalue() + err.getvalue()


def problem_of(*arguments):
    """Runs a command, and returns its error, or "" if it succeeds."""
    try:
        run(*arguments)
    except Problem as problem:
        return str(problem)
    return ""


def export(what):
    return json.loads(run("export", what, "--format=json"))
