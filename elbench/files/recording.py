"""Samples as CSV."""

import csv
from typing import TextIO

from ..chips.sampling import Sample
from .text import spreadsheet_text

READING_COLUMNS = ("iout1_ma", "iout2_ma", "iout3_ma", "iout4_ma", "bstmon_v", "vboost_v")
COLUMNS = ("time_s", "device", *READING_COLUMNS, "flags")


def _cell(value: float | None, decimals: int) -> str:
    return "" if value is None else f"{value:.{decimals}f}"


def reading_cells(sample: Sample) -> list[str]:
    return [
        *(_cell(ma, 3) for ma in sample.currents_ma),
        _cell(sample.bstmon_v, 4),
        _cell(sample.vboost_v, 3),
    ]


def row(sample: Sample) -> list[str]:
    return [
        f"{sample.time_s:.6f}",
        spreadsheet_text(sample.device),
        *reading_cells(sample),
        " ".join(sample.flags),
    ]


class SampleWriter:
    """Flushes each row, so that the file is whole up to the moment at which the program ends."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._writer = csv.writer(stream, lineterminator="\n")
        self._writer.writerow(COLUMNS)
        stream.flush()

    def write(self, sample: Sample) -> None:
        self._writer.writerow(row(sample))
        self._stream.flush()
