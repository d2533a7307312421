"""Runs the commands of `Installation.run_all` in one process, and prints their outputs."""

import io
import json
import os

from django.core.management import call_command


def run():
    outputs = []
    for arguments, variables in json.loads(os.environ["COMMANDS"]):
        os.environ.update(variables)
        call_command(*arguments, stdout=(out := io.StringIO()))
        outputs.append(out.getvalue())
    print(json.dumps(outputs))
