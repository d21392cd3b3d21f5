"""Lines and axes, laid out for the report's SVG."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..devices.driver.figures import Points

WIDTH, HEIGHT = 640, 180


@dataclass(frozen=True)
class Series:
    label: str
    #: 0 for none.
    channel: int
    #: A y of NaN is a gap.
    points: Points


@dataclass(frozen=True)
class Chart:
    x_label: str
    y_label: str
    #: (label, channel, SVG path)
    paths: list[tuple[str, int, str]]
    #: (position, label)
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]


def path(points: Points) -> str:
    """Each run starts with a dot, so that a lone point shows too."""
    commands, drawing = [], False
    for x, y in points:
        if not math.isnan(y):
            commands.append(f"L{x:.1f} {y:.1f}" if drawing else f"M{x:.1f} {y:.1f}h0")
        drawing = not math.isnan(y)
    return "".join(commands)


def round_step(least: float) -> float:
    """1, 2 or 5 times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(max(least, 1e-6)))
    return next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= least or factor == 10)


def _ticks(low: float, high: float) -> list[float]:
    """Round numbers from at or below `low` to at or above `high`."""
    step = round_step(max(high - low, abs(high) * 1e-3) / 6)
    first = math.floor(low / step)
    return [n * step for n in range(first, max(math.ceil(high / step), first + 1) + 1)]


def chart(x_label: str, y_label: str, series: Sequence[Series]) -> list[Chart]:
    """One chart, or none where nothing was measured."""
    series = [each for each in series if any(not math.isnan(y) for _, y in each.points)]
    known = [(x, y) for each in series for x, y in each.points if not math.isnan(y)]
    if not known:
        return []
    xs, ys = (_ticks(min(values), max(values)) for values in zip(*known, strict=True))

    def place(x: float, y: float) -> tuple[float, float]:
        return WIDTH * (x - xs[0]) / (xs[-1] - xs[0]), HEIGHT * (ys[-1] - y) / (ys[-1] - ys[0])

    paths = [(each.label, each.channel, path([place(*point) for point in each.points])) for each in series]
    x_ticks, y_ticks = [(place(x, 0)[0], f"{x:.6g}") for x in xs], [(place(0, y)[1], f"{y:.6g}") for y in ys]
    return [Chart(x_label, y_label, paths, x_ticks, y_ticks)]
