"""What happens in each round of the storm, at each of its sizes."""

from dataclasses import dataclass, field

from tests.crash import calls
from tests.crash.kills import Timed
from tests.crash.ledger import ACKNOWLEDGEMENT, CANCEL, HOLD, INVOICE, NOTICE, RELEASE, SHIPMENT


@dataclass(frozen=True, kw_only=True)
class Round:
    messages: int
    purchase_orders: int
    shipments: int  # of a seller's orders
    holds: int  # cancel requests for orders that ShipStation has
    cancels: int  # cancel requests for orders that it has not
    write_faults: int
    kills: tuple[str, ...]
    timed_kills: tuple[Timed, ...]


@dataclass(frozen=True, kw_only=True)
class Size:
    rounds: tuple[Round, ...]
    backup_before: int  # the index of a round
    restore_before: int
    # More rounds follow, if need be, until there were this many kills and this many of each write.
    fewest_kills: dict[str, int]  # by database: PostgreSQL has two hosts to kill
    fewest_writes: dict[str, int] = field(default_factory=dict)


# Amazon has carried these calls out, and SellerHub never hears of it.
_REPLY_LOST = [Timed(call, True, "worker") for call in calls.WRITES]
_ON_WRITES = [*_REPLY_LOST, *(Timed(call, False, "worker") for call in calls.VENDOR_WRITES)]
_ON_WRITES += [Timed(call, True, "database") for call in calls.VENDOR_WRITES]
_ON_THE_QUEUE = [
    Timed(calls.DELETE, False, "queue"),
    Timed(calls.DELETE, True, "queue"),
    Timed(calls.RECEIVE, True, "queue"),
    Timed(calls.DELETE, False, "database"),
    Timed(calls.RECEIVE, True, "database"),
]


def _full_round(turn):
    """It ends with a new `serve`, since the old one waits ever longer to restart its processes."""
    worker, whole = ("worker", "worker's forks")[turn % 2], ("host", "serve")[turn // 2 % 2]
    on_writes = (_ON_WRITES[(2 * turn + nth) % len(_ON_WRITES)] for nth in range(2))
    return Round(
        messages=3_000,
        purchase_orders=15,
        shipments=3,
        holds=2,
        cancels=4 * (turn % 2),  # Amazon takes few feeds
        write_faults=2,
        kills=("queue", "web", worker, "queue", "web", whole),
        timed_kills=(_ON_THE_QUEUE[turn % len(_ON_THE_QUEUE)], *on_writes),
    )


def _small_round(kill, timed_kill, *, holds=0, cancels=0, write_faults=0):
    return Round(
        messages=200,
        purchase_orders=3,
        shipments=1,
        holds=holds,
        cancels=cancels,
        write_faults=write_faults,
        kills=(kill,),
        timed_kills=(timed_kill,),
    )


SIZES = {
    "short": Size(
        rounds=(
            _small_round("web", Timed(calls.ACKNOWLEDGE, True, "database"), holds=1),
            _small_round("worker's forks", _ON_THE_QUEUE[0], cancels=1),
            _small_round("serve", Timed(calls.INVOICE, True, "worker"), write_faults=1),
        ),
        backup_before=1,
        restore_before=2,
        fewest_kills={"sqlite": 3, "postgresql": 3},
    ),
    "medium": Size(
        rounds=tuple(map(_full_round, range(6))),
        backup_before=2,
        restore_before=4,
        fewest_kills={"sqlite": 45, "postgresql": 50},
        fewest_writes={ACKNOWLEDGEMENT: 20, NOTICE: 20, INVOICE: 10, SHIPMENT: 5, HOLD: 3},
    ),
    "long": Size(
        rounds=tuple(map(_full_round, range(17))),
        backup_before=7,
        restore_before=10,
        fewest_kills={"sqlite": 140, "postgresql": 160},
        fewest_writes=dict.fromkeys((ACKNOWLEDGEMENT, NOTICE, INVOICE), 100)
        | {SHIPMENT: 30, CANCEL: 25, HOLD: 20, RELEASE: 10},
    ),
}
