"""Telling that the process which holds a lease is dead, without waiting for the lease to expire.

Only a process on the same machine can tell. A wrong "dead" would still be safe, since nothing
commits without the lease's token.
"""

import functools
import os
from pathlib import Path


def this_process() -> str:
    return f"{_machine()} {os.getpid()}" if _machine() else ""


def is_dead(holder: str) -> bool:
    machine, _, pid = holder.rpartition(" ")
    if not machine or machine != _machine():
        return False
    try:
        os.kill(int(pid), 0)
        # A container may have no init to reap it.
        return Path(f"/proc/{pid}/stat").read_bytes().rpartition(b") ")[2].startswith(b"Z")
    except ProcessLookupError:
        return True
    except OSError:
        return False


@functools.cache
def _machine() -> str:
    """The same wherever a process id means the same process. Empty on systems other than Linux."""
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{boot} {Path('/proc/self/ns/pid').readlink()}"
    except OSError:
        return ""
