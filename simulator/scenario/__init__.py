"""Invented businesses for the demo: their past week, and what comes next."""

import itertools
import time

from simulator.scenario.kibo import KiboStory
from simulator.scenario.news import NewsStory
from simulator.scenario.seller import SellerStory
from simulator.scenario.shipstation import ShipStationStory
from simulator.scenario.vendor import VendorStory
from simulator.world import World

TICK_SECONDS = 5
_STORIES = (SellerStory, VendorStory, NewsStory, KiboStory, ShipStationStory)


class Scenario:
    def __init__(self, world: World) -> None:
        self._world = world
        self._stories = [story(world) for story in _STORIES]

    def make_past(self) -> None:
        for story in self._stories:
            story.make_past()

    def go_on(self) -> None:
        for tick in itertools.count(1):
            time.sleep(TICK_SECONDS)
            with self._world.lock:
                for story in self._stories:
                    story.step(tick)
