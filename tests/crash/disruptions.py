"""What the storm test does to an installation: it kills processes and turns on Amazon's faults."""

import threading
from collections import Counter

from tests.crash.site import kill

SUBMIT, CREATE_FEED = "submitAcknowledgement", "createFeed"
_PATHS = {"/vendor/orders/v1/acknowledgements": SUBMIT, "/feeds/2021-06-30/feeds": CREATE_FEED}

# Random kills would seldom hit the worst moments, so these kills are timed. Each gives the call at
# which to kill, whether Amazon has carried that call out by then, and what is killed.
TIMED_KILLS = [
    (SUBMIT, True, "worker"),
    ("DeleteMessageBatch", False, "queue"),
    (SUBMIT, True, "database"),
    ("DeleteMessageBatch", True, "queue"),
    (SUBMIT, False, "worker"),
    ("ReceiveMessage", True, "database"),
    ("ReceiveMessage", True, "queue"),
    (CREATE_FEED, True, "worker"),
]
KILL_TARGETS = ["web", "queue", "worker", "worker's forks", "serve", "host", "database"]

_NETWORK = ["drop_after", "throttle", "unavailable", "error_after", "html_page"]
_NETWORK += ["drop_before", "server_error"]
_READS = ["getPurchaseOrders", "getPurchaseOrder", "getPurchaseOrdersStatus", "getTransaction"]
# Each fault is a name and an operation. Each round turns on one fault from each group.
FAULTS = [
    [(name, "") for name in ("deliver_twice", "deliver_ten_ids", "deliver_late")],
    [(name, call) for name in _NETWORK for call in ("ReceiveMessage", "DeleteMessageBatch")]
    + [("delete_fails", "")] * 2,
    [(name, call) for name in (*_NETWORK, "token_expires", "passing_400") for call in _READS]
    + [(name, "") for name in ("empty_page", "repeat_page", "ignore_filters")] * 3,
]
# One of these can fail a whole batch of acknowledgements, so only every other round has one.
WRITE_FAULTS = [(name, SUBMIT) for name in (*_NETWORK, "token_expires", "passing_400")]
WRITE_FAULTS += [("endless_reply", SUBMIT), ("no_effect", ""), ("transaction_fails", "")]


class Disruptions:
    """Causes the kills and faults, and counts the kills. `random` is a seeded generator."""

    def __init__(self, site, random):
        self.site, self.random = site, random
        self.kills = Counter()
        self._timed_kill = None
        self._one_at_a_time = threading.Lock()
        self._handle, site.world.handle = site.world.handle, self._intercept

    def turn_faults_on(self, turn):
        chosen = [self.random.choice(group) for group in FAULTS]
        if turn % 2:
            chosen.append(WRITE_FAULTS[turn // 2 % len(WRITE_FAULTS)])
        with self.site.world.lock:
            for name, operation in chosen:
                times = 20 if name.startswith("deliver") else 1
                self.site.world.faults.on(name, operation=operation, times=times)

    def kill(self, target):
        """Sends SIGKILL to the target on a random host, waiting until such a process is running."""
        host, pick = self.random.choice(self.site.hosts), self.random.random()
        if target == "database":
            self._crash_database()
        elif target == "host":
            self._kill([host], None)
        else:
            pids = self.site.wait_until(
                lambda: host.processes_by_role().get(target), f"{target} runs"
            )
            kill([pids[int(pick * len(pids))]])
            self.kills[target] += 1

    def _kill(self, hosts, name):
        """Kills the named process with its forks on each host. With no name, kills everything."""
        for running in [host.processes_by_role() for host in hosts]:
            kill(pid for key in running if key.startswith(name or "") for pid in running[key])
            self.kills[name or "host"] += (name or "serve") in running

    def _crash_database(self):
        """SQLite has no server to crash, so every process that has it open is killed instead."""
        if not self.site.postgres:
            self._kill(self.site.hosts, None)
            return
        with self._one_at_a_time:
            self.site.postgres.crash()
            self.site.postgres.start()
        self.kills["database"] += 1

    def plan_timed_kill(self, timed_kill):
        self._timed_kill, self.timed_kill_is_done = timed_kill, False

    def cancel_timed_kill(self):
        """Cancels the timed kill if it has not begun. If it has, waits until it is done."""
        with self.site.world.lock:
            is_waiting, self._timed_kill = self._timed_kill, None
        self.site.wait_until(
            lambda: is_waiting or self.timed_kill_is_done, "the timed kill is done"
        )

    def _intercept(self, request):
        operation = request.headers.get("x-amz-target", "").partition(".")[2]
        operation = operation or (request.method == "POST" and _PATHS.get(request.path))
        if self._kill_if_planned(operation, is_carried_out=False):
            raise ConnectionResetError
        reply = self._handle(request)
        if reply.status < 300:
            self._kill_if_planned(operation, is_carried_out=True)
        return reply

    def _kill_if_planned(self, operation, *, is_carried_out):
        with self.site.world.lock:
            if not self._timed_kill or self._timed_kill[:2] != (operation, is_carried_out):
                return False
            target, self._timed_kill = self._timed_kill[2], None
        # The simulator cannot tell which host is calling, so the target is killed on all of them.
        if target == "database":
            self._crash_database()
        else:
            self._kill(self.site.hosts, target)
        self.kills["timed"] += 1
        self.timed_kill_is_done = True
        return True
