"""The base class of the demo's storylines."""

import random
import string

from simulator.world import World

SELLER, VENDOR = "A2SIMSELLER01", "A3SIMVENDOR01"


class Story:
    """One storyline of the demo. Its random numbers are seeded, so every demo starts the same."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._random = random.Random(type(self).__name__)

    def make_past(self) -> None:
        """Fill the world with what happened before the demo started."""

    def step(self, tick: int) -> None:
        """Called every few seconds, with the world's lock held."""

    def _digits(self, length: int) -> str:
        return "".join(self._random.choices(string.digits, k=length))

    def _code(self, length: int) -> str:
        return "".join(self._random.choices("ABCDEFGHJKLMNPQRSTUVWXYZ23456789", k=length))

    def _asin(self) -> str:
        return f"B0SIM{self._code(5)}"
