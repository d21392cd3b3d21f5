"""Pictures of what settings amount to. They are calculated, never measured."""

from collections.abc import Sequence
from dataclasses import dataclass

Points = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Trace:
    """One channel's line in a figure."""

    label: str
    channel: int
    #: The line's corners as (seconds, level), with the level as a part of the figure's full scale.
    points: Points


@dataclass(frozen=True)
class Figure:
    """A plot of levels against time, from 0 to `seconds`."""

    title: str
    seconds: float
    traces: Sequence[Trace]
    #: Whether levels run from -1 to 1, instead of from 0.
    bipolar: bool = False
    #: Whether each trace has a lane of its own, instead of sharing the axes.
    lanes: bool = True

    def placed(self, index: int, width: float, height: float) -> list[tuple[float, float]]:
        """Return a trace's points as (x, y) in a box of that size, with y downward."""
        if self.lanes:
            lane_height = height / len(self.traces)
            bottom = lane_height * (index + 1)
        else:
            lane_height = bottom = height
        points = []
        for time, level in self.traces[index].points:
            fraction = (level + 1) / 2 if self.bipolar else level
            # A tenth of the lane stays free, above and below.
            above_bottom = lane_height * (0.1 + 0.8 * fraction)
            points.append((width * time / self.seconds, bottom - above_bottom))
        return points


def pulse_train(period: float, start: float, width: float, level: float, seconds: float) -> Points:
    """Return the corners of a PWM signal from time 0 to `seconds`, with a pulse that begins at `start`."""
    if width >= period:
        return [(0.0, level), (seconds, level)]
    points = [(0.0, 0.0)]
    # The pulse of the period before time 0 may reach into the figure.
    for number in range(-1, round(seconds / period) + 1):
        begins = number * period + start
        rise = min(max(begins, 0.0), seconds)
        fall = min(max(begins + width, 0.0), seconds)
        if fall > rise:
            points += [(rise, 0.0), (rise, level), (fall, level), (fall, 0.0)]
    return [*points, (seconds, 0.0)]
