"""The large numbers above the plot, and the figures for the span in view."""

import math
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QSizePolicy, QWidget

from elbench.readings.history import Floats, Statistics

from ..widgets.labels import Text, tip
from ..widgets.layouts import row
from ..widgets.theme import READOUT, SMALL, quiet_colour
from .series import ADC_SERIES, VOLTAGE_SERIES, series_colour

NOT_MEASURED = "–"
_STATISTICS_CAPTIONS = ("max", "mean", "min")
_CURSOR_CAPTIONS = ("A", "B", "Δ")
_FIRST_CURSOR_ROW = len(_STATISTICS_CAPTIONS)


def figure(value: float, decimals: int) -> str:
    """Return the value with that many decimals, or a dash for NaN."""
    return NOT_MEASURED if math.isnan(value) else f"{value:.{decimals}f}"


class Readouts(QWidget):
    """A column for each string and for the voltage: its newest value, statistics and values at the cursors.

    The `columns` that its methods take say where each series is in a row of the history.
    """

    #: Emitted when a curve's box is ticked or cleared.
    toggled = Signal()

    def __init__(self) -> None:
        super().__init__()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 4, 0)
        grid.setVerticalSpacing(0)
        captions = (*_STATISTICS_CAPTIONS, *_CURSOR_CAPTIONS)
        colours = [partial(series_colour, series) for series in ADC_SERIES]
        self.boxes = [QCheckBox(checked=True) for _ in ADC_SERIES]  # type: ignore[call-overload]
        self.names = [Text(f"OUT{series + 1}", colours[series], scale=SMALL) for series in ADC_SERIES]
        self.values = [Text(NOT_MEASURED, colour, bold=True, scale=READOUT) for colour in colours]
        #: A row of labels for each caption.
        self.spans = [[Text(NOT_MEASURED, scale=SMALL) for _ in ADC_SERIES] for _ in captions]
        self._captions = [Text(caption, quiet_colour, scale=SMALL) for caption in captions]
        grid.addWidget(Text("mA", quiet_colour), 1, 0)
        for line, caption in enumerate(self._captions, start=2):
            grid.addWidget(caption, line, 0)
        for series in ADC_SERIES:
            self._add_column(grid, series)
        self.show_cursors(None, (), ())

    def _add_column(self, grid: QGridLayout, series: int) -> None:
        column = series + 1
        box = self.boxes[series]
        box.setAccessibleName(
            "Plot the boost voltage" if series == VOLTAGE_SERIES else f"Plot OUT{series + 1}"
        )
        box.setToolTip(tip("Show this curve"))
        box.toggled.connect(self.toggled)
        heading = row(None, box, self.names[series])
        heading.setSpacing(0)
        grid.addLayout(heading, 0, column)
        grid.setColumnStretch(column, 1)
        span_labels = [labels[series] for labels in self.spans]
        for line, label in enumerate((self.values[series], *span_labels), start=1):
            label.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            grid.addWidget(label, line, column)
        self.names[series].setMinimumWidth(30)

    @property
    def hidden(self) -> set[int]:
        """The series whose boxes are cleared."""
        return {series for series, box in enumerate(self.boxes) if not box.isChecked()}

    def show_values(self, values: Sequence[float], reasons: Sequence[str], decimals: Sequence[int]) -> None:
        """Show the newest values. A reason stands in for a value that was not measured."""
        for label, value, reason, places in zip(self.values, values, reasons, decimals, strict=True):
            label.setText(reason if reason and math.isnan(value) else figure(value, places))

    def show_span(self, found: Statistics, columns: Sequence[int], decimals: Sequence[int]) -> None:
        """Show the highest, mean and lowest values. The mean gets one decimal more."""
        max_row, mean_row, min_row = self.spans[:_FIRST_CURSOR_ROW]
        _fill_row(max_row, found.high, columns, decimals)
        _fill_row(mean_row, found.mean, columns, [places + 1 for places in decimals])
        _fill_row(min_row, found.low, columns, decimals)

    def show_cursors(
        self, values: tuple[Floats, Floats] | None, columns: Sequence[int], decimals: Sequence[int]
    ) -> None:
        """Show the values at cursors A and B, and their difference. None hides those rows."""
        cursor_rows = self.spans[_FIRST_CURSOR_ROW:]
        for caption, labels in zip(self._captions[_FIRST_CURSOR_ROW:], cursor_rows, strict=True):
            for label in (caption, *labels):
                label.setHidden(values is None)
        if values is not None:
            at_a, at_b = values
            for labels, row_values in zip(cursor_rows, (at_a, at_b, at_b - at_a), strict=True):
                _fill_row(labels, row_values, columns, decimals)


def _fill_row(labels: list[Text], values: Floats, columns: Sequence[int], decimals: Sequence[int]) -> None:
    for label, column, places in zip(labels, columns, decimals, strict=True):
        label.setText(figure(values[column], places))
