"""`python -m tests.support.shifted_clock SECONDS COMMAND` is manage.py with its clock moved."""

import sys
import time

import time_machine

from sellerhub.cli import main

if __name__ == "__main__":
    with time_machine.travel(time.time() + float(sys.argv.pop(1))):
        main()
