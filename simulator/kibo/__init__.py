"""Kibo Commerce: one tenant, its API, and the events that it delivers."""

from simulator.kibo.api import Kibo

__all__ = ["Kibo"]
