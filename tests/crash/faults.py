"""The simulator's faults that the storm turns on. Each is a name and an operation."""

from itertools import product

from tests.crash import calls

_REPLY_LOST = ["drop_after", "error_after"]
_NETWORK = [*_REPLY_LOST, "throttle", "unavailable", "html_page", "drop_before", "server_error"]
_AMAZONS = [*_NETWORK, "token_expires", "passing_400"]
_READS = ["getPurchaseOrders", "getPurchaseOrder", "getPurchaseOrdersStatus", "getTransaction"]

_OF_DELIVERY = ["deliver_twice", "deliver_ten_ids", "deliver_late"]
_OF_THE_QUEUE = [*product(_NETWORK, [calls.RECEIVE, calls.DELETE]), *[("delete_fails", "")] * 2]
_OF_READS = [*product(_AMAZONS, _READS)]
_OF_READS += [(name, "") for name in ("empty_page", "repeat_page", "ignore_filters")] * 3
_OF_WRITES = [
    *product(_AMAZONS, calls.VENDOR_WRITES),
    *product(_REPLY_LOST, calls.WRITES),
    *[("no_effect", ""), ("transaction_fails", ""), ("invoice_fails", "")] * 2,
    ("endless_reply", calls.ACKNOWLEDGE),
]


def turn_on(world, random, *, of_writes):
    """Turns on the faults of one round."""
    chosen = [random.choice(_OF_THE_QUEUE), random.choice(_OF_READS)]
    with world.lock:
        for nth, name in enumerate(_OF_DELIVERY):
            world.faults.on(name, times=5, after=20 * nth)
        for name, operation in chosen + random.sample(_OF_WRITES, of_writes):
            world.faults.on(name, operation=operation)


def leave_only_hanging(world, partner_id):
    """Turns every fault off, except that this account's calls never answer."""
    with world.lock:
        world.faults.off()
        world.faults.on("account_hangs", operation=partner_id, times=None)
