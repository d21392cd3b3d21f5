"""Exports a span of a history as CSV, in a recording's columns."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path

from ..devices.driver.sampling import Sample
from ..files.tables import as_csv
from .history import BSTMON, METER, ON_TIME, VBOOST, History
from .recording import COLUMNS, meter_column, row
from .side_files import write_output

_EXPORTED = [*ON_TIME, BSTMON, VBOOST, METER]


def export_span(
    path: Path, device: str, history: History, start: float, end: float, progress: Callable[[float], None]
) -> tuple[int, str]:
    """Write the samples from `start` to `end`, and return their number and a note on any backup.

    A history keeps no flags, so that column is empty.
    """
    count = 0

    def pieces() -> Iterator[bytes]:
        nonlocal count
        header = list(COLUMNS)
        meter_unit = history.meter_unit
        if meter_unit is not None:
            header.append(meter_column(meter_unit))
        yield as_csv([header]).encode()
        for times, values in history.samples(start, end):
            rows = [
                row(_sample(time, device, cells), metered=meter_unit is not None)
                for time, cells in zip(times.tolist(), values[:, _EXPORTED].tolist(), strict=True)
            ]
            count += len(times)
            progress((times[-1] - start) / (end - start) if end > start else 1.0)
            yield as_csv(rows).encode()

    note = write_output(path, pieces())
    return count, note


def _sample(time: float, device: str, cells: list[float]) -> Sample:
    """Turn a row of the exported columns back into a sample."""
    *currents, bstmon, vboost, reading = (None if math.isnan(cell) else cell for cell in cells)
    return Sample(time, device, tuple(currents), bstmon, vboost, reading=reading)
