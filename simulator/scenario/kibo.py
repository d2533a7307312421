from simulator.scenario.story import Story


class KiboStory(Story):
    pass
