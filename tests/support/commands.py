import io
import json

from django.core.management import call_command


def run(*arguments):
    """A command's stdout, then its stderr."""
    out, err = io.StringIO(), io.StringIO()
    call_command(*map(str, arguments), stdout=out, stderr=err)
    return out.getvalue() + err.getvalue()


def export(what):
    return json.loads(run("export", what, "--format=json"))
