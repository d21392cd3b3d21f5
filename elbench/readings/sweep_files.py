"""A sweep as CSV: a row for each step."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..chips import CHIPS
from ..devices.driver.sampling import empty_sample
from ..devices.setup import Setup
from ..devices.sweep_plan import Point, Sweep
from ..errors import InputError
from ..files.tables import decimal, find_header, rows_after
from ..files.text import from_spreadsheet, read_text_and_note, spreadsheet_text, unix_lines
from ..registers.scales import Magnitude, Scale
from .recording import READING_COLUMNS, RowWriter, is_meter_column, meter_cell, meter_column, reading_cells
from .side_files import is_simulated


class ColumnUnit(NamedTuple):
    """The unit in which the first column gives a setting."""

    #: What follows the setting's name in the header.
    suffix: str
    #: What the setting's values are multiplied by.
    factor: float


_UNITS = {
    "A": ColumnUnit("_ma", 1e3),
    "V": ColumnUnit("_v", 1),
    "Hz": ColumnUnit("_hz", 1),
    "s": ColumnUnit("_us", 1e6),
    "%": ColumnUnit("_percent", 1),
}
_NO_UNIT = ColumnUnit("", 1)
_OTHER_COLUMNS = (*READING_COLUMNS, "flags", "reading")
_MOST_BYTES = 64 << 20


@dataclass(frozen=True)
class SweepTable:
    """A sweep as text cells. The first column is the setting."""

    title: str
    header: list[str]
    rows: list[list[str]]
    simulated: bool = False
    #: A note, if the file's code page had to be guessed.
    guessed: str = ""
    #: The unit of the meter's or the typed readings.
    unit: str = ""

    @property
    def meter_at(self) -> int | None:
        """The index of the column with the meter's or the typed readings, if there is one."""
        return next((index for index, name in enumerate(self.header) if is_meter_column(name)), None)

    def series(self, column: str) -> list[tuple[float, float]]:
        """Return a (setting, reading) for each row that has a number in that column.

        For a setting that is no number, the row's index stands in.
        """
        names = ["reading" if is_meter_column(name) else name for name in self.header]
        if column not in names:
            return []
        index = names.index(column)
        points = []
        for row_index, cells in enumerate(self.rows):
            setting = number_in(cells[0])
            reading = number_in(cells[index]) if index < len(cells) else None
            if reading is not None:
                points.append((row_index if setting is None else setting, reading))
        return points


def number_in(cell: str) -> float | None:
    """Return the number that a cell begins with, or None. A typed reading may have a unit after it."""
    try:
        value = decimal(from_spreadsheet(cell).split()[0])
    except (ValueError, IndexError):
        return None
    return value if abs(value) < 1e15 else None


def column_unit(scale: Scale) -> ColumnUnit:
    """Return the unit in which a sweep file gives a setting of this scale."""
    if isinstance(scale, Magnitude):
        return _UNITS.get(scale.unit, _NO_UNIT)
    return _NO_UNIT


def header(sweep: Sweep, *, typed: bool) -> list[str]:
    """Return the columns' names. `typed` says whether the user types a reading at each step."""
    unit = column_unit(sweep.device.scale(sweep.setting))
    names = [sweep.setting + unit.suffix, *READING_COLUMNS, "flags"]
    if sweep.meter_unit is not None:
        names.append(meter_column(sweep.meter_unit))
    elif typed:
        names.append("reading")
    return names


def row(sweep: Sweep, point: Point, *, typed: bool) -> list[str]:
    """Return one step's cells, in the order of `header`."""
    mean = point.mean or empty_sample(0, "")
    setting = _setting_cell(sweep.device.scale(sweep.setting), point.code)
    cells = [setting, *reading_cells(mean), " ".join(mean.flags)]
    if sweep.meter_unit is not None:
        cells.append(meter_cell(point.reading))
    elif typed:
        cells.append(_typed_cell(point.typed))
    return cells


def _setting_cell(scale: Scale, code: int) -> str:
    if isinstance(scale, Magnitude):
        return f"{scale.value(code) * column_unit(scale).factor:.7g}"
    return scale.text(code)


def _typed_cell(text: str) -> str:
    """Return a plain number as it is, and any other text made safe for a spreadsheet."""
    is_plain_number = number_in(text) is not None and " " not in text.strip()
    return text.strip() if is_plain_number else spreadsheet_text(text)


def table_of(sweep: Sweep) -> SweepTable:
    """Return the sweep as the cells that its file would hold."""
    typed = any(point.typed for point in sweep.points)
    title = f"{sweep.device.name}.{sweep.setting}"
    if sweep.stopped:
        title += f", stopped early: {sweep.stopped}"
    return SweepTable(
        title,
        header(sweep, typed=typed),
        [row(sweep, point, typed=typed) for point in sweep.points],
        sweep.simulated,
        unit=sweep.meter_unit or "",
    )


def save_sweep(sweep: Sweep, setup: Setup, path: Path) -> list[str]:
    """Write the sweep, with the settings beside it as for a recording. Return notes on any backups."""
    table = table_of(sweep)
    notes: list[str] = []
    writer = RowWriter.create(path, table.header, notes.append)
    with writer.closing():
        writer.start(setup, simulated=sweep.simulated)
        writer.write(table.rows)
    return notes


def read_sweep(path: Path) -> SweepTable:
    """Read a sweep file. Its columns may be in any order; the table has the setting's first."""
    text, guess = read_text_and_note(path, _MOST_BYTES)
    lines = iter(unix_lines(text).splitlines(keepends=True))
    found = find_header(lines, lambda cells: _setting_column(cells) is not None)
    if found is None:
        raise InputError(
            f"{path}: this is not a sweep: no line names a setting and a column such as iout1_ma"
        )
    line, delimiter, names = found
    order = _column_order(names)
    # Spreadsheets drop the empty cells at the end of a row.
    rows = [cells + [""] * len(names) for _, cells in rows_after(lines, line, delimiter, str(path))]
    ordered_names = [names[index] for index in order]
    ordered_rows = [[cells[index] for index in order] for cells in rows]
    meter = next(filter(is_meter_column, names), "")
    unit = meter.partition("_")[2]
    return SweepTable(path.name, ordered_names, ordered_rows, is_simulated(path), guess, unit)


def _column_order(names: list[str]) -> list[int]:
    """Return the columns' indices: the setting's, the usual ones, then every other that has a name."""
    setting = _setting_column(names) or 0
    usual = [names.index(name) for name in _OTHER_COLUMNS if name in names]
    known = [setting, *usual]
    others = [index for index, name in enumerate(names) if name and index not in known]
    return known + others


def _setting_column(names: list[str]) -> int | None:
    """Return the index of the setting's column, or None if this is no sweep's header.

    It is the first that has a setting's name, or else the first that is no reading.
    """
    has_readings = any(name in READING_COLUMNS or is_meter_column(name) for name in names)
    if "time_s" in names or not has_readings:
        return None
    candidates = [
        index
        for index, name in enumerate(names)
        if name and name not in _OTHER_COLUMNS and not is_meter_column(name)
    ]
    setting_names = _setting_column_names()
    for index in candidates:
        if names[index] in setting_names:
            return index
    return candidates[0] if candidates else None


def _setting_column_names() -> set[str]:
    """Return the name of every chip's every setting, bare and with each unit's suffix."""
    settings = {name for chip in CHIPS.values() for name in chip.table.settings}
    return {name + unit.suffix for name in settings for unit in (_NO_UNIT, *_UNITS.values())}
