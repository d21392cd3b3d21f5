"""Lines and axes, laid out for the report's SVG."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..devices.driver.figures import Points

WIDTH = 640
HEIGHT = 180
_MOST_STEPS_AN_AXIS = 6


@dataclass(frozen=True)
class Series:
    """The data of one line in a chart."""

    label: str
    #: The channel whose colour it has, or 0 for none.
    channel: int
    #: The (x, y) pairs. A y of NaN is a gap.
    points: Points


class DrawnSeries(NamedTuple):
    """A series as an SVG path."""

    label: str
    channel: int
    svg_path: str


class Tick(NamedTuple):
    """A grid line, at a position in pixels."""

    position: float
    label: str


@dataclass(frozen=True)
class Chart:
    """A chart in pixels, ready for the template to print."""

    x_label: str
    y_label: str
    paths: list[DrawnSeries]
    x_ticks: list[Tick]
    y_ticks: list[Tick]


def svg_path(points: Points) -> str:
    """Return the SVG commands that join the points, with a gap at each y of NaN.

    Each run of points starts with a dot, so that a lone point shows too.
    """
    commands = []
    drawing = False
    for x, y in points:
        if math.isnan(y):
            drawing = False
        elif drawing:
            commands.append(f"L{x:.1f} {y:.1f}")
        else:
            commands.append(f"M{x:.1f} {y:.1f}h0")
            drawing = True
    return "".join(commands)


def round_step(least: float) -> float:
    """Round `least` up to 1, 2 or 5 times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(max(least, 1e-6)))
    for factor in (1, 2, 5):
        if factor * decade >= least:
            return factor * decade
    return 10 * decade


def _tick_values(values: Sequence[float]) -> list[float]:
    """Return two or more round numbers, from at or below the lowest value to at or above the highest."""
    low = min(values)
    high = max(values)
    span = max(high - low, abs(high) * 1e-3)
    step = round_step(span / _MOST_STEPS_AN_AXIS)
    first = math.floor(low / step)
    last = max(math.ceil(high / step), first + 1)
    return [n * step for n in range(first, last + 1)]


def _measured(series: Series) -> Points:
    return [(x, y) for x, y in series.points if not math.isnan(y)]


def chart(x_label: str, y_label: str, series: Sequence[Series]) -> list[Chart]:
    """Lay the series out, and return a list of one chart, or of none where nothing was measured."""
    shown = [each for each in series if _measured(each)]
    if not shown:
        return []
    points = [point for each in shown for point in _measured(each)]
    x_values = _tick_values([x for x, _ in points])
    y_values = _tick_values([y for _, y in points])

    def x_pixel(value: float) -> float:
        return WIDTH * (value - x_values[0]) / (x_values[-1] - x_values[0])

    def y_pixel(value: float) -> float:
        return HEIGHT * (y_values[-1] - value) / (y_values[-1] - y_values[0])

    paths = []
    for each in shown:
        pixels = [(x_pixel(x), y_pixel(y)) for x, y in each.points]
        paths.append(DrawnSeries(each.label, each.channel, svg_path(pixels)))
    x_ticks = [Tick(x_pixel(x), f"{x:.6g}") for x in x_values]
    y_ticks = [Tick(y_pixel(y), f"{y:.6g}") for y in y_values]
    return [Chart(x_label, y_label, paths, x_ticks, y_ticks)]
