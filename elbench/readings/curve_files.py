"""Makes a dimming table from a sweep's readings, and gives a table as CSV or JSON."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from ..benchfile.reader import load
from ..devices.curve import Curve
from ..errors import InputError
from ..files.tables import as_csv
from ..light.ladder import Ladder
from ..light.tables import TablePlan
from .side_files import saved_settings
from .sweep_files import SweepTable, column_unit, number_in, read_sweep

_LEAST_POINTS = 3
# A drive this high counts as the table's top.
_TOP_DRIVE = 0.999


def table_from_sweep(plan: TablePlan, path: Path) -> Curve:
    """Calibrate a table with the readings in a sweep file. Raises InputError.

    With several settings, each is taken to respond as the one that was swept.
    """
    sweep = read_sweep(path)
    measurements, notes = _measurements(plan.ladder, sweep, path)
    try:
        curve = plan.table(measurements, sweep.unit, simulated=sweep.simulated)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    device = plan.ladder.device
    settings_file = saved_settings(path)
    as_swept = load(settings_file).devices.get(curve.device) if settings_file else None
    if as_swept and as_swept.chip is device.chip:
        curve = replace(curve, rests_on={name: as_swept.text(name) for name in curve.rests_on})
        if changes := curve.outdated(device):
            notes.append(f"Since the sweep, {changes}")
    if sweep.guessed:
        notes.append(sweep.guessed)
    return replace(curve, notes=[*curve.notes, *notes])


def _swept_setting(ladder: Ladder, sweep: SweepTable, path: Path) -> str:
    """Return the one of the ladder's settings that the sweep's first column names. Raises InputError."""
    settings = {name + column_unit(ladder.device.scale(name)).suffix: name for name in ladder.tops}
    if sweep.header[0] not in settings:
        raise InputError(
            f"{path} is a sweep of {sweep.header[0]}, and the table needs one of {' or '.join(settings)}"
        )
    return settings[sweep.header[0]]


def _drives_and_readings(ladder: Ladder, sweep: SweepTable, path: Path) -> list[tuple[float, float]]:
    """Return a (drive, reading) for each row whose reading is not blank. Raises InputError."""
    setting = _swept_setting(ladder, sweep, path)
    scale = ladder.device.magnitude(setting)
    if sweep.meter_at is None:
        raise InputError(f"{path} has no column called reading. Sweep with --meter or --ask")
    pairs = []
    for cells in sweep.rows:
        value_cell = cells[0]
        reading_cell = cells[sweep.meter_at]
        value = number_in(value_cell)
        reading = number_in(reading_cell)
        if value is None or (reading is None and reading_cell.strip()):
            raise InputError(f"{path}: the row {value_cell[:30]!r}, {reading_cell[:30]!r} is not two numbers")
        if reading is not None:
            code = scale.nearest(value / column_unit(scale).factor)
            pairs.append((ladder.drive_at(setting, code), reading))
    return pairs


def _measurements(
    ladder: Ladder, sweep: SweepTable, path: Path
) -> tuple[list[tuple[float, float]], list[str]]:
    """Return the measurements up to the ladder's top, and notes on what they lack. Raises InputError."""
    found = _drives_and_readings(ladder, sweep, path)
    drives = {drive for drive, _ in found}
    if len(drives) < _LEAST_POINTS:
        raise InputError(
            f"{path} has readings at {len(drives)} settings, and a table needs {_LEAST_POINTS} or more"
        )
    if max(drives) < _TOP_DRIVE:
        raise InputError(
            f"{path} only goes to {100 * max(drives):.3g} % of the table's top. Sweep further, "
            "or lower the top with --to"
        )
    notes = []
    if blank_rows := len(sweep.rows) - len(found):
        notes.append(f"{blank_rows} rows have no reading, and are left out")
    if 0 not in drives:
        notes.append("The sweep has no dark reading, so room light counts as the lamp's")
    first_at_top = min(drive for drive in drives if drive >= _TOP_DRIVE)
    return [(drive, reading) for drive, reading in found if drive <= first_at_top], notes


def curve_rows(curve: Curve) -> list[Sequence[str]]:
    """Return the table as text cells: a header, then a row for each level."""
    rows: list[Sequence[str]] = [("level", "target", "expected", *curve.levels[0].codes)]
    for level in curve.levels:
        codes = [str(code) for code in level.codes.values()]
        rows.append((str(level.level), f"{level.target:.7g}", f"{level.expected:.7g}", *codes))
    return rows


def curve_csv(curve: Curve) -> str:
    return as_csv(curve_rows(curve))


def curve_json(curve: Curve) -> dict[str, object]:
    return {"levels": [asdict(level) for level in curve.levels]}
