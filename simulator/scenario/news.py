from simulator.scenario.story import Story


class NewsStory(Story):
    pass
