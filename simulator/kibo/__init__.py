"""Kibo Commerce."""

from simulator.faults import Faults
from simulator.wire import Reply, Request


class Kibo:
    def __init__(self, base_url: str, faults: Faults) -> None:
        self._base_url = base_url
        self._faults = faults

    def handle(self, request: Request) -> Reply | None:
        """None if the request is not for Kibo."""
        return None
