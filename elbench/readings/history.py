"""A device's readings over time. Any span is drawn or summed up at a cost that does not grow with it.

Level 0 holds the samples. Each row of a higher level sums up eight rows of the level below.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..devices.driver.sampling import Sample
from .spool import Rows, Spool

# The columns of a row of values.
#: The strings' currents during their on-time.
ON_TIME = (0, 1, 2, 3)
BSTMON = 4
#: The boost voltage.
VBOOST = 5
#: The strings' currents, averaged over the duty.
AVERAGED = (6, 7, 8, 9)
#: A meter's reading.
METER = 10
#: The number of columns.
WIDTH = 11

# How many rows of the level below one row sums up.
_GROUP = 8
_ROWS_A_PIECE = 8192
_LEVELS = 8
_MEMORY_BYTES_A_LEVEL = 24 << 20
_SAMPLE = np.dtype([("time", "f8"), ("value", "f4", WIDTH)])
_SUMMARY = np.dtype(
    [
        ("time", "f8"),
        ("low", "f4", WIDTH),
        ("high", "f4", WIDTH),
        ("sum", "f8", WIDTH),
        ("count", "i4", WIDTH),
    ]
)
Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Statistics:
    """The lowest, mean and highest value of each column; NaN where nothing was measured."""

    low: Floats
    mean: Floats
    high: Floats


class _Summaries(NamedTuple):
    """What rows of any level say of each column. A sample is a summary of one value."""

    low: Rows
    high: Rows
    total: Rows
    #: How many values were measured.
    measured: Rows


def values_of(sample: Sample, duties: Sequence[float]) -> list[float]:
    """Return the sample as a row of WIDTH values, with NaN for what was not measured."""
    currents = [_or_nan(current) for current in sample.currents_ma]
    averaged = [current * duty for current, duty in zip(currents, duties, strict=False)]
    return [*currents, _or_nan(sample.bstmon_v), _or_nan(sample.vboost_v), *averaged, _or_nan(sample.reading)]


def _or_nan(value: float | None) -> float:
    return np.nan if value is None else value


def mismatch_percent(currents: Sequence[float]) -> float:
    """Return half the spread between the lit strings, in percent of their mean; NaN with fewer than two."""
    lit = [current for current in currents if current > 1.0]  # a dark string reads a step of noise
    return 50 * (max(lit) - min(lit)) * len(lit) / sum(lit) if len(lit) > 1 else np.nan


class History:
    """One device's samples, with levels of ever coarser summaries above them."""

    def __init__(self, memory_bytes_a_level: int = _MEMORY_BYTES_A_LEVEL) -> None:
        self._levels = [Spool(_SAMPLE, memory_bytes_a_level)]
        self._levels += [Spool(_SUMMARY, memory_bytes_a_level) for _ in range(1, _LEVELS)]
        #: Each gap's start and end: the time of a row without any value, and that of the row after it.
        self._gaps = np.empty((0, 2))
        self.first_time = 0.0
        self.last_time = 0.0
        #: The unit of the METER column, or None while it holds no meter's readings.
        self.meter_unit: str | None = None

    def __len__(self) -> int:
        return len(self._levels[0])

    @property
    def error(self) -> str:
        """Why old samples cannot go to disk, or ""."""
        return self._levels[0].error

    def extend(self, times: ArrayLike, values: ArrayLike) -> None:
        """Append samples. `times` have to go on rising, and `values` has a row of WIDTH for each."""
        rows = np.empty(np.shape(times), _SAMPLE)
        if not len(rows):
            return
        rows["time"] = times
        rows["value"] = values
        self._note_gaps(rows)
        if len(self) == 0:
            self.first_time = float(rows["time"][0])
        self.last_time = float(rows["time"][-1])
        self._levels[0].extend(rows)
        for below, above in pairwise(self._levels):
            whole_groups = len(below) // _GROUP
            if whole_groups == len(above):
                break
            new_rows = below.read(len(above) * _GROUP, whole_groups * _GROUP)
            above.extend(_summarise(new_rows))

    def nearest(self, time: float) -> tuple[float, Floats]:
        """Return the time and values of the sample closest to `time`. There has to be one."""
        index = self._index(time)
        rows = self._levels[0].read(max(index - 1, 0), index + 1)
        row = rows[np.abs(rows["time"] - time).argmin()]
        return float(row["time"]), row["value"].astype(float)

    def samples(self, start: float, end: float) -> Iterator[tuple[Floats, Floats]]:
        """Yield the times and values from `start` to `end`, a piece at a time."""
        first, stop = self._range(start, end)
        for index in range(first, stop, _ROWS_A_PIECE):
            rows = self._levels[0].read(index, min(index + _ROWS_A_PIECE, stop))
            yield rows["time"], rows["value"]

    def statistics(self, start: float, end: float) -> Statistics:
        """Sum up the samples from `start` to `end`."""
        first, stop = self._range(start, end)
        parts = [_as_summaries(rows) for rows in self._cover(first, stop, _LEVELS - 1)]
        if not parts:
            return Statistics(*np.full((3, WIDTH), np.nan))
        low, high, total, count = (np.concatenate(column) for column in zip(*parts, strict=True))
        with np.errstate(invalid="ignore"):
            return Statistics(np.fmin.reduce(low), total.sum(0) / count.sum(0), np.fmax.reduce(high))

    def envelope(self, start: float, end: float, pixels: int) -> tuple[Floats, Floats]:
        """Return times and values to draw: each pixel's lowest and highest, so that no spike is lost."""
        first, stop = self._range(start, end)
        # One more sample on each side lets the line run on out of the view.
        first = max(first - 1, 0)
        stop = min(stop + 1, len(self))
        if stop - first <= pixels or end <= start:
            rows = self._levels[0].read(first, stop)
            return rows["time"], rows["value"]
        samples_a_pixel = (stop - first) / pixels
        level = min(int(np.log(samples_a_pixel) / np.log(_GROUP)), _LEVELS - 1)
        pixel_seconds = (end - start) / pixels
        times, values = _extremes_by_pixel(self._cover(first, stop, level), pixel_seconds)
        return self._with_gaps(times, values, pixel_seconds)

    def _with_gaps(self, times: Floats, values: Floats, pixel_seconds: float) -> tuple[Floats, Floats]:
        """Insert a row of NaN, which breaks the line, at each gap that is wider than a pixel."""
        gap_starts, gap_ends = self._gaps.T
        wide = gap_ends - gap_starts > pixel_seconds
        in_view = (gap_starts >= times[0]) & (gap_starts < times[-1])
        breaks = gap_starts[wide & in_view]
        indices = times.searchsorted(breaks, "right")
        return np.insert(times, indices, breaks), np.insert(values, indices, np.nan, axis=0)

    def _note_gaps(self, new: Rows) -> None:
        """Add a gap for each row without any value, once the row after it is known."""
        last_row = self._levels[0].read(max(len(self) - 1, 0), len(self))
        rows = np.concatenate([last_row, new])
        # One column rules most rows out, at less cost than all of them.
        without_bstmon = np.flatnonzero(np.isnan(rows["value"][:-1, BSTMON]))
        empty = without_bstmon[np.isnan(rows["value"][without_bstmon]).all(axis=1)]
        if len(empty):
            gaps = np.column_stack([rows["time"][empty], rows["time"][empty + 1]])
            self._gaps = np.vstack([self._gaps, gaps])

    def _range(self, start: float, end: float) -> tuple[int, int]:
        """Return the slice's bounds for the samples from `start` to `end`, both included."""
        just_after_end = float(np.nextafter(end, np.inf))
        return self._index(start), self._index(just_after_end)

    def _index(self, time: float) -> int:
        """Return the index of the first sample at or after `time`.

        Each level narrows the search to a few rows of the next.
        """
        found = 0
        for level in reversed(self._levels):
            first = max(found - 1, 0) * _GROUP
            stop = len(level) if level is self._levels[-1] else first + 2 * _GROUP
            found = first + int(level.read(first, stop)["time"].searchsorted(time))
        return found

    def _cover(self, first: int, stop: int, top: int) -> list[Rows]:
        """Return rows, in order of time, that stand for exactly these samples, from levels up to `top`.

        Each level gives the rows at both ends that fill no whole group, and leaves the rest to the next.
        """
        before = []
        after = []
        for number, level in enumerate(self._levels):
            first_group = (first + _GROUP - 1) // _GROUP  # rounded up
            stop_group = stop // _GROUP
            if number == top or first_group >= stop_group:
                before.append(level.read(first, stop))
                break
            before.append(level.read(first, first_group * _GROUP))
            after.append(level.read(stop_group * _GROUP, stop))
            first = first_group
            stop = stop_group
        return [rows for rows in (*before, *reversed(after)) if len(rows)]


def history_of(samples: Sequence[Sample]) -> History:
    """Return a history of the samples. Their duties are not known, so it has no averaged currents."""
    unknown_duties = [np.nan] * len(ON_TIME)
    times = [sample.time_s for sample in samples]
    values = [values_of(sample, unknown_duties) for sample in samples]
    history = History()
    history.extend(times, values)
    return history


def _extremes_by_pixel(parts: list[Rows], pixel_seconds: float) -> tuple[Floats, Floats]:
    """Return times and values with two rows for each pixel: its lowest values, then its highest."""
    times = np.concatenate([rows["time"] for rows in parts])
    extremes = [_extremes(rows) for rows in parts]
    lows = np.concatenate([low for low, _ in extremes])
    highs = np.concatenate([high for _, high in extremes])
    # Pixels are counted from time 0, not from the view's edge, or a scrolling trace would shimmer.
    pixel_of_row = np.floor(times / pixel_seconds)
    first_rows = np.flatnonzero(np.diff(pixel_of_row, prepend=-np.inf))
    values = np.empty((2 * len(first_rows), WIDTH))
    values[::2] = np.fmin.reduceat(lows, first_rows)
    values[1::2] = np.fmax.reduceat(highs, first_rows)
    return times[first_rows].repeat(2), values


def _extremes(rows: Rows) -> tuple[Rows, Rows]:
    """Return the lowest and the highest values of rows from any level."""
    if rows.dtype == _SAMPLE:
        return rows["value"], rows["value"]
    return rows["low"], rows["high"]


def _as_summaries(rows: Rows) -> _Summaries:
    low, high = _extremes(rows)
    if rows.dtype != _SAMPLE:
        return _Summaries(low, high, rows["sum"], rows["count"])
    measured = ~np.isnan(rows["value"])
    total = np.where(measured, rows["value"], 0).astype(float)
    return _Summaries(low, high, total, measured)


def _summarise(rows: Rows) -> Rows:
    """Return a row of the next level for each group of rows."""
    # With the eight rows outermost, numpy reduces over long runs of memory, several times as fast.
    groups = np.ascontiguousarray(rows.reshape(-1, _GROUP).T).reshape(-1)
    low, high, total, count = (
        np.ascontiguousarray(part).reshape(_GROUP, -1, WIDTH) for part in _as_summaries(groups)
    )
    summary = np.empty(len(rows) // _GROUP, _SUMMARY)
    summary["time"] = rows["time"][::_GROUP]
    summary["low"] = np.fmin.reduce(low)
    summary["high"] = np.fmax.reduce(high)
    summary["sum"] = total.sum(axis=0)
    summary["count"] = count.sum(axis=0)
    return summary
