"""Lays out a chart's bars, scale and labels for its SVG."""

import math
from dataclasses import dataclass, field

from sellerhub.dashboard.performance.charts import BY_WEEK, Chart
from sellerhub.ui.words import shorten

WIDTH, HEIGHT = 560, 220
_LEFT, _TOP, _BOTTOM = 76, 10, 24
_LABEL_WIDTH, _VALUE_WIDTH = 150, 80  # the space left and right of horizontal bars
_STEPS = 4
_MAX_LABELS = 7


@dataclass(frozen=True)
class Bar:
    x: float
    y: float
    width: float
    height: float
    series: int
    title: str


@dataclass(frozen=True)
class Text:
    x: float
    y: float
    text: str
    anchor: str = "end"


@dataclass
class Drawing:
    bars: list[Bar] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    rules: list[float] = field(default_factory=list)  # the heights of the scale's lines
    left: int = _LEFT
    width: int = WIDTH
    height: int = HEIGHT


def _round_top(highest: float) -> float:
    """Return a round number, at least `highest`, that the scale's steps divide evenly."""
    if highest <= _STEPS:
        return _STEPS
    power = 10 ** math.floor(math.log10(highest / _STEPS))
    steps = (1, 2, 3, 5, 10) if power == 1 else (1, 1.5, 2, 2.5, 3, 4, 5, 10)
    return float(next(n for n in steps if n * power * _STEPS >= highest) * power * _STEPS)


def draw(chart: Chart) -> Drawing:
    highest = max((float(one or 0) for series in chart.series for one in series.values), default=0)
    if chart.by == BY_WEEK:
        return _vertical_bars(chart, chart.top or _round_top(highest / chart.unit) * chart.unit)
    return _horizontal_bars(chart, highest or 1)


def _vertical_bars(chart: Chart, top: float) -> Drawing:
    drawing, floor = Drawing(), HEIGHT - _BOTTOM
    scale, slot = (floor - _TOP) / top, (WIDTH - _LEFT) / len(chart.labels)
    for step in range(_STEPS + 1):
        value = top * step / _STEPS
        drawing.rules.append(floor - value * scale)
        drawing.texts.append(
            Text(_LEFT - 8, floor - value * scale + 4, chart.series[0].show(value))
        )
    every, width = math.ceil(len(chart.labels) / _MAX_LABELS), slot * 0.7 / len(chart.series)
    for index, label in enumerate(chart.labels):
        left = _LEFT + index * slot
        if (len(chart.labels) - 1 - index) % every == 0:
            drawing.texts.append(Text(left + slot / 2, HEIGHT - 6, label, "middle"))
        for number, series in enumerate(chart.series):
            if value := series.values[index]:
                x, height = left + slot * 0.15 + number * width, min(float(value), top) * scale
                title = f"{label}, {series.name.lower()}: {series.show(value)}"
                drawing.bars.append(Bar(x, floor - height, width, height, number, title))
    return drawing


def _horizontal_bars(chart: Chart, top: float) -> Drawing:
    drawing, series, slot = Drawing(), chart.series[0], HEIGHT / max(len(chart.labels), 8)
    for index, (label, value) in enumerate(zip(chart.labels, series.values, strict=True)):
        y, length = index * slot, float(value) / top * (WIDTH - _LABEL_WIDTH - _VALUE_WIDTH)
        middle, figure = y + slot / 2 + 4, series.show(value)
        drawing.bars.append(Bar(_LABEL_WIDTH, y + slot * 0.15, length, slot * 0.7, 0, label))
        drawing.texts.append(Text(_LABEL_WIDTH - 8, middle, shorten(label, 20)))
        drawing.texts.append(Text(_LABEL_WIDTH + length + 6, middle, figure, "start"))
    return drawing
