"""A small plot for a dialog, and the line at which it asks for a typed reading."""

import html
from collections.abc import Callable, Sequence

import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from .forms import entry
from .labels import Text
from .layouts import row
from .theme import channel_colour, colour, quiet_colour


class Chart(pg.PlotWidget):  # type: ignore[misc]
    """A small plot with a grid and a legend, in the theme's colours."""

    def __init__(self, least_height: int = 150) -> None:
        super().__init__(background=colour("card"), enableMenu=False)
        self.setMinimumHeight(least_height)
        self.showGrid(x=True, y=True, alpha=0.15)
        self.addLegend(labelTextColor=channel_colour(None), colCount=4, offset=(10, 2))
        self.getAxis("left").setWidth(54)
        for axis in map(self.getAxis, ("left", "bottom")):
            axis.setPen(quiet_colour())
            axis.setTextPen(channel_colour(None))
            axis.enableAutoSIPrefix(False)

    def restart(self, across: str, up: str) -> None:
        """Remove every curve, and title the horizontal axis `across` and the vertical one `up`."""
        self.clear()
        self.setLabel("bottom", html.escape(across))
        self.setLabel("left", html.escape(up))

    def add(
        self,
        name: str | None,
        points: Sequence[tuple[float, float]],
        channel: int,
        symbol: str | None = None,
        joined: bool = True,
    ) -> None:
        """Plot the (x, y) points in the channel's colour. A `name` puts them in the legend."""
        if not points:
            return
        tint = channel_colour(channel)
        self.plot(
            [x for x, _ in points],
            [y for _, y in points],
            name=name,
            pen=tint if joined else None,
            symbol=symbol,
            symbolSize=6,
            symbolPen=tint,
            symbolBrush=tint,
        )


class ReadingPrompt(QWidget):
    """A question, and an entry in which the user types a meter's reading."""

    def __init__(self, answered: Callable[[str], object]) -> None:
        super().__init__()
        self.question = Text(bold=True)
        self.reading = entry("reading", "", "such as 41.5, then Enter")
        self.setLayout(row(self.question, self.reading))
        self.reading.returnPressed.connect(lambda: answered(self.reading.text()))
        self.reading.returnPressed.connect(self.reading.clear)
        self.hide()

    def ask(self, question: str) -> None:
        """Show the question and enable the entry. With an empty one, disable it and show "Settling…"."""
        self.question.setText(question or "Settling…")
        if bool(question) != self.reading.isEnabled():
            self.reading.setEnabled(bool(question))
            self.reading.setFocus()
