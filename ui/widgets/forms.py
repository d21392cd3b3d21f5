"""Entries, lists and tables for forms."""

from collections.abc import Iterable, Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontDatabase, QWheelEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QPlainTextEdit, QTableView, QTreeWidget, QTreeWidgetItem

from .labels import tip

#: A cell with more characters than this may be cut off, so it gets a tooltip.
_LONG_CELL = 24


class Listing(QTreeWidget):
    """A table to read and pick from."""

    def __init__(self, name: str, *headings: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setHeaderLabels(headings)
        self.setRootIsDecorated(False)
        self.setAlternatingRowColors(True)
        self.setUniformRowHeights(True)

    def fill(self, rows: Iterable[Sequence[str]]) -> None:
        """Replace the contents with `rows`, and fit the columns to them."""
        self.clear()
        self.addTopLevelItems([line(cells) for cells in rows])
        self.fit()

    def fit(self, widest: int = 420) -> None:
        """Make each column but the last as wide as its contents, up to `widest` pixels."""
        for index in range(self.columnCount() - 1):
            self.resizeColumnToContents(index)
            self.setColumnWidth(index, min(self.columnWidth(index) + 10, widest))

    @property
    def rows(self) -> list[list[str]]:
        """The text of each cell, row by row."""
        items = (self.topLevelItem(index) for index in range(self.topLevelItemCount()))
        columns = range(self.columnCount())
        return [[item.text(column) for column in columns] for item in items if item]


def line(cells: Sequence[str]) -> QTreeWidgetItem:
    """Return a row for a `Listing`, with each cell on one line."""
    item = QTreeWidgetItem([" ".join(cell.splitlines()) for cell in cells])
    for index, cell in enumerate(cells):
        if len(cell) > _LONG_CELL:
            item.setToolTip(index, tip(cell))
    return item


def fit_rows(table: QTableView, name: str, widest_cells: Sequence[str]) -> None:
    """Lay out a table of very many one-line rows without measuring them.

    `widest_cells` has the longest text that each column is expected to hold.
    """
    metrics = table.fontMetrics()
    table.setAccessibleName(name)
    table.setMinimumHeight(3 * metrics.height() + 16)
    table.setShowGrid(False)
    table.setWordWrap(False)
    table.setAlternatingRowColors(True)
    table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
    table.verticalHeader().hide()
    table.verticalHeader().setMinimumSectionSize(1)
    table.verticalHeader().setDefaultSectionSize(metrics.height() + 3)
    table.horizontalHeader().setStretchLastSection(True)
    table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
    for index, widest in enumerate(widest_cells):
        table.setColumnWidth(index, metrics.horizontalAdvance(widest) + 14)


def entry(name: str, text: str = "", placeholder: str = "") -> QLineEdit:
    """Return a one-line entry. Screen readers and `findChild` know it by `name`."""
    line_edit = QLineEdit(text)
    line_edit.setObjectName(name)
    line_edit.setAccessibleName(name)
    line_edit.setPlaceholderText(placeholder)
    return line_edit


class Combo(QComboBox):
    """A drop-down list that lets the wheel scroll the page, unless it has the focus."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


def combo(name: str, choices: Iterable[str], current: str = "", hint: str = "") -> Combo:
    """Return a drop-down list of `choices`. A mapping's values become its entries' data."""
    box = Combo()
    box.setObjectName(name)
    box.setAccessibleName(name)
    box.setToolTip(tip(hint))
    box.setSizeAdjustPolicy(Combo.SizeAdjustPolicy.AdjustToContents)
    for text in choices:
        box.addItem(text, choices[text] if isinstance(choices, Mapping) else None)
    box.setCurrentText(current)
    return box


def code_view(name: str) -> QPlainTextEdit:
    """Return a read-only text box with a fixed-width font and no wrapping."""
    view = QPlainTextEdit()
    view.setReadOnly(True)
    view.setAccessibleName(name)
    view.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
    font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
    font.setPointSizeF(view.font().pointSizeF())
    view.setFont(font)
    return view
