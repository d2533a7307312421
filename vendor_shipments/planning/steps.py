"""Changing many shipments a few at a time, so that other writers never wait long."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from sellerhub.bulk import batches_by_weight, in_turns
from sellerhub.errors import Problem

T = TypeVar("T")

CARTONS_AT_ONCE = 4000
CARTONS_PER_SHIPMENT = 50  # saving a shipment takes as long as saving so many of its cartons


class CutShort(Problem):
    """A batch was refused after earlier ones had been saved."""


def take(
    shipments: Sequence[T], step: Callable[[list[T]], None], cartons: Callable[[T], int], did: str
) -> None:
    """Call `step` with each batch. If it refuses a later one, say that the earlier ones stand."""
    batches = batches_by_weight(
        shipments, CARTONS_AT_ONCE, lambda one: CARTONS_PER_SHIPMENT + cartons(one)
    )
    done = 0
    for batch in in_turns(batches):
        try:
            step(batch)
        except Problem as problem:
            if not done:
                raise
            text = f"{did} {done:,} of {len(shipments):,} shipments. As for the rest: {problem}"
            raise CutShort(text) from problem
        done += len(batch)
