"""A sweep as CSV: a row for each step."""

from dataclasses import dataclass
from pathlib import Path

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

#: A unit's suffix in the first column's name, and what its values are multiplied by.
_UNITS = {"A": ("_ma", 1e3), "V": ("_v", 1), "Hz": ("_hz", 1), "s": ("_us", 1e6), "%": ("_percent", 1)}
_OTHER_COLUMNS = (*READING_COLUMNS, "flags", "reading")
_MOST_BYTES = 64 << 20


@dataclass(frozen=True)
class SweepTable:
    title: str
    header: list[str]
    rows: list[list[str]]
    simulated: bool = False
    #: A note, if the file's code page had to be guessed.
    guessed: str = ""

    #: Of the meter's or the typed readings.
    unit: str = ""

    @property
    def meter_at(self) -> int | None:
        return next((at for at, name in enumerate(self.header) if is_meter_column(name)), None)

    def series(self, column: str) -> list[tuple[float, float]]:
        """(setting, reading) where the reading is a number. A setting without a size counts up."""
        names = ["reading" if is_meter_column(name) else name for name in self.header]
        at = names.index(column) if column in names else len(names)
        pairs = (
            (number_in(row[0]), number_in("".join(row[at : at + 1])), n) for n, row in enumerate(self.rows)
        )
        return [(n if x is None else x, y) for x, y, n in pairs if y is not None]


def number_in(cell: str) -> float | None:
    """A typed reading may have a unit after it."""
    try:
        value = decimal(from_spreadsheet(cell).split()[0])
    except (ValueError, IndexError):
        return None
    return value if abs(value) < 1e15 else None


def column_unit(scale: Scale) -> tuple[str, float]:
    """A setting's suffix in a header, and what its values are multiplied by."""
    return _UNITS.get(scale.unit if isinstance(scale, Magnitude) else "", ("", 1))


def _unit(sweep: Sweep) -> tuple[str, float]:
    return column_unit(sweep.device.scale(sweep.setting))


def header(sweep: Sweep, *, typed: bool) -> list[str]:
    extra = ["reading"] * typed if sweep.meter_unit is None else [meter_column(sweep.meter_unit)]
    return [sweep.setting + _unit(sweep)[0], *READING_COLUMNS, "flags", *extra]


def row(sweep: Sweep, point: Point, *, typed: bool) -> list[str]:
    scale, mean = sweep.device.scale(sweep.setting), point.mean or empty_sample(0, "")
    value = (
        f"{scale.value(point.code) * _unit(sweep)[1]:.7g}"
        if isinstance(scale, Magnitude)
        else scale.text(point.code)
    )
    plain_number = number_in(point.typed) is not None and " " not in point.typed.strip()
    reading = point.typed.strip() if plain_number else spreadsheet_text(point.typed)
    extra = [reading] * typed if sweep.meter_unit is None else [meter_cell(point.reading)]
    return [value, *reading_cells(mean), " ".join(mean.flags), *extra]


def table_of(sweep: Sweep) -> SweepTable:
    typed = any(point.typed for point in sweep.points)
    title = f"{sweep.device.name}.{sweep.setting}" + (
        f", stopped early: {sweep.stopped}" if sweep.stopped else ""
    )
    return SweepTable(
        title,
        header(sweep, typed=typed),
        [row(sweep, p, typed=typed) for p in sweep.points],
        sweep.simulated,
        unit=sweep.meter_unit or "",
    )


def save_sweep(sweep: Sweep, setup: Setup, path: Path) -> list[str]:
    """With the settings beside it, as for a recording. Gives notes on backups."""
    table, notes = table_of(sweep), list[str]()
    writer = RowWriter.create(path, table.header, notes.append)
    with writer.closing():
        writer.start(setup, simulated=sweep.simulated)
        writer.write(table.rows)
    return notes


def read_sweep(path: Path) -> SweepTable:
    """The columns may be in any order. The table has the setting's first."""
    text, guess = read_text_and_note(path, _MOST_BYTES)
    lines = iter(unix_lines(text).splitlines(keepends=True))
    found = find_header(lines, lambda cells: _setting_column(cells) is not None)
    if found is None:
        raise InputError(
            f"{path}: this is not a sweep: no line names a setting and a column such as iout1_ma"
        )
    line, delimiter, names = found
    first = _setting_column(names) or 0
    usual = [names.index(name) for name in _OTHER_COLUMNS if name in names]
    order = [
        first,
        *usual,
        *(at for at, name in enumerate(names) if name and at != first and at not in usual),
    ]
    # Spreadsheets drop the empty cells at the end of a row.
    rows = [cells + [""] * len(names) for _, cells in rows_after(lines, line, delimiter, str(path))]
    ordered = [[cells[at] for at in order] for cells in rows]
    unit = next((name.partition("_")[2] for name in names if is_meter_column(name)), "")
    return SweepTable(path.name, [names[at] for at in order], ordered, is_simulated(path), guess, unit)


def _setting_column(names: list[str]) -> int | None:
    """One that has a setting's name, or else the first that is no reading."""
    if "time_s" in names or not any(name in READING_COLUMNS or is_meter_column(name) for name in names):
        return None
    suffixes = {"", *(suffix for suffix, _ in _UNITS.values())}
    known = {name + suffix for chip in CHIPS.values() for name in chip.table.settings for suffix in suffixes}
    others = [
        at
        for at, name in enumerate(names)
        if name and name not in _OTHER_COLUMNS and not is_meter_column(name)
    ]
    return min(others, key=lambda at: names[at] not in known, default=None)
