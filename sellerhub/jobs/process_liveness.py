"""Detects that the process holding a lease has died, without waiting for the lease to expire.

This works only on the same machine. A wrong "dead" would still be safe, because nothing commits
without the lease's token.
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
        # A zombie counts as dead: a container may have no init process to reap it.
        return Path(f"/proc/{pid}/stat").read_bytes().rpartition(b") ")[2].startswith(b"Z")
    except ProcessLookupError:
        return True
    except OSError:
        return False


@functools.cache
def _machine() -> str:
    """Identify this boot and process-id namespace. Returns "" on systems other than Linux."""
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{boot} {Path('/proc/self/ns/pid').readlink()}"
    except OSError:
        return ""
