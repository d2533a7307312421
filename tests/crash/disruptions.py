"""What the storm does to the installation, and when."""

import threading
from collections import Counter

from tests.crash.site import kill

SUBMIT, CREATE_FEED = "submitAcknowledgement", "createFeed"
_PATHS = {"/vendor/orders/v1/acknowledgements": SUBMIT, "/feeds/2021-06-30/feeds": CREATE_FEED}

# Chance alone would seldom hit the instants that matter most. Each is an operation, whether Amazon
# has carried it out by then, and who dies.
AMBUSHES = [
    (SUBMIT, True, "worker"),
    ("DeleteMessageBatch", False, "queue"),
    (SUBMIT, True, "database"),
    ("DeleteMessageBatch", True, "queue"),
    (SUBMIT, False, "worker"),
    ("ReceiveMessage", True, "database"),
    ("ReceiveMessage", True, "queue"),
    (CREATE_FEED, True, "worker"),
]
VICTIMS = ["web", "queue", "worker", "worker's forks", "serve", "host", "database"]

_NETWORK = ["drop_after", "throttle", "unavailable", "error_after", "html_page"]
_NETWORK += ["drop_before", "server_error"]
_READS = ["getPurchaseOrders", "getPurchaseOrder", "getPurchaseOrdersStatus", "getTransaction"]
# By name and operation. Each round turns on one fault of each group.
FAULTS = [
    [(name, "") for name in ("deliver_twice", "deliver_ten_ids", "deliver_late")],
    [(name, call) for name in _NETWORK for call in ("ReceiveMessage", "DeleteMessageBatch")]
    + [("delete_fails", "")] * 2,
    [(name, call) for name in (*_NETWORK, "token_expires", "passing_400") for call in _READS]
    + [(name, "") for name in ("empty_page", "repeat_page", "ignore_filters")] * 3,
]
# These cost a whole batch of answers, so they come in turn, and only in every other round.
WRITE_FAULTS = [(name, SUBMIT) for name in (*_NETWORK, "token_expires", "passing_400")]
WRITE_FAULTS += [("endless_reply", SUBMIT), ("no_effect", ""), ("transaction_fails", "")]


class Blows:
    def __init__(self, site, chance):
        self.site, self.chance = site, chance
        self.struck = Counter()
        self._ambush = None
        self._one_at_a_time = threading.Lock()
        self._handle, site.world.handle = site.world.handle, self._intercept

    def turn_faults_on(self, turn):
        chosen = [self.chance.choice(group) for group in FAULTS]
        if turn % 2:
            chosen.append(WRITE_FAULTS[turn // 2 % len(WRITE_FAULTS)])
        with self.site.world.lock:
            for name, operation in chosen:
                times = 20 if name.startswith("deliver") else 1
                self.site.world.faults.on(name, operation=operation, times=times)

    def strike(self, victim):
        """kill -9, on a host chosen by chance. It waits until there is such a process."""
        host, pick = self.chance.choice(self.site.hosts), self.chance.random()
        if victim == "database":
            self._crash_database()
        elif victim == "host":
            self._kill([host], None)
        else:
            pids = self.site.wait_until(lambda: host.family().get(victim), f"{victim} runs")
            kill([pids[int(pick * len(pids))]])
            self.struck[victim] += 1

    def _kill(self, hosts, name):
        for family in [host.family() for host in hosts]:
            kill(pid for key in family if key.startswith(name or "") for pid in family[key])
            self.struck[name or "host"] += (name or "serve") in family

    def _crash_database(self):
        """SQLite has no server: it goes down with every process that has it open."""
        if not self.site.postgres:
            self._kill(self.site.hosts, None)
            return
        with self._one_at_a_time:
            self.site.postgres.crash()
            self.site.postgres.start()
        self.struck["database"] += 1

    def lie_in_wait(self, ambush):
        self._ambush, self.has_sprung = ambush, False

    def call_off(self):
        with self.site.world.lock:
            is_waiting, self._ambush = self._ambush, None
        self.site.wait_until(lambda: is_waiting or self.has_sprung, "the ambush is over")

    def _intercept(self, request):
        operation = request.headers.get("x-amz-target", "").partition(".")[2]
        operation = operation or (request.method == "POST" and _PATHS.get(request.path))
        if self._springs(operation, is_carried_out=False):
            raise ConnectionResetError
        reply = self._handle(request)
        if reply.status < 300:
            self._springs(operation, is_carried_out=True)
        return reply

    def _springs(self, operation, *, is_carried_out):
        with self.site.world.lock:
            if not self._ambush or self._ambush[:2] != (operation, is_carried_out):
                return False
            victim, self._ambush = self._ambush[2], None
        # Which host is calling cannot be told, so it happens on all of them.
        if victim == "database":
            self._crash_database()
        else:
            self._kill(self.site.hosts, victim)
        self.struck["at a chosen instant"] += 1
        self.has_sprung = True
        return True
