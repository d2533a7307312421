"""The storm's kills: at random moments, and timed for the worst ones."""

import threading
import time
from collections import Counter, namedtuple
from contextlib import contextmanager

from tests.crash import calls
from tests.crash.site import kill

# The call at which to kill, whether the simulator has carried it out by then, and what is killed.
Timed = namedtuple("Timed", "call is_carried_out target")
WHOLE = ("serve", "host")


class Kills:
    """Sends SIGKILL, and counts. A process that was still starting is counted apart."""

    def __init__(self, site, random):
        self.site, self.random = site, random
        self.at_work, self.timed, self.while_starting = Counter(), Counter(), 0
        self._planned = []
        self._one_at_a_time = threading.RLock()
        self._handle, site.world.handle = site.world.handle, self._intercept

    def wait_for(self, target):
        """Waits until the target is at work, and returns a host on which it is."""
        hosts = sorted(self.site.hosts, key=lambda host: host.started_at)
        if target in WHOLE:
            hosts = hosts[:1]
        found = self.site.wait_until(
            lambda: [host for host in hosts if _is_at_work(host, target)], f"{target} is at work"
        )
        return self.random.choice(found)

    def at_random(self, target, *, within):
        """Kills the target at a random moment within so many seconds of finding it at work."""
        is_done = False
        while not is_done:  # a timed kill may get there first
            host = self.wait_for(target)
            time.sleep(self.random.uniform(0, within))
            is_done = _is_at_work(host, target) and self._kill(host, target)

    def _kill(self, host, target):
        """Returns whether there was such a process."""
        with self._one_at_a_time:
            running, was_at_work = host.processes_by_role(), _is_at_work(host, target)
            if target == "host":
                pids = [pid for some in running.values() for pid in some]
            elif target == "worker's forks":
                forks = running.get(target, [])
                pids = forks and [self.random.choice(forks)]
            else:
                pids = running.get(target, []) + running.get(f"{target}'s forks", [])
            if not pids:
                return False
            kill(pids)
            # `serve` ends a whole worker that has lost a fork.
            host.killed.update(pids, running.get(_process_of(target), []))
            if was_at_work:
                self.at_work[target] += 1
            else:
                self.while_starting += 1
            return True

    def plan(self, timed_kills):
        """Each waits for its call, into later rounds if need be."""
        with self._one_at_a_time:
            self._planned += [one for one in timed_kills if one not in self._planned]

    def cancel_planned(self):
        """Waits for a timed kill that has begun, and returns those that have not."""
        with self._one_at_a_time:
            planned, self._planned = self._planned, []
        return planned

    @contextmanager
    def suspended(self):
        planned = self.cancel_planned()
        yield
        self.plan(planned)

    def _intercept(self, request):
        call = calls.name_of(request)
        if self._kill_if_planned(call, is_carried_out=False):
            raise ConnectionResetError
        reply = self._handle(request)
        is_empty_poll = call == calls.RECEIVE and not reply.body
        if reply.status < 300 and not is_empty_poll:
            self._kill_if_planned(call, is_carried_out=True)
        return reply

    def _kill_if_planned(self, call, *, is_carried_out):
        with self._one_at_a_time:
            timed = next((one for one in self._planned if one[:2] == (call, is_carried_out)), None)
            if not timed:
                return False
            self._planned.remove(timed)
            self.timed[call] += 1
            if timed.target == "database" and self.site.postgres:
                self.site.postgres.crash()
                self.site.postgres.start()
                self.at_work["database"] += 1
                return True
            # The simulator cannot tell which host is calling. SQLite has no server to crash, so
            # every process that has it open is killed instead.
            for host in self.site.hosts:
                self._kill(host, "host" if timed.target == "database" else timed.target)
            return True


def _process_of(target):
    return target.removesuffix("'s forks")


def _is_at_work(host, target):
    roles = host.roles_at_work()
    return bool(roles) if target in WHOLE else _process_of(target) in roles
