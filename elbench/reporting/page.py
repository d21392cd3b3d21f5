"""One self-contained HTML page about a bench."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from ..bench.bench import Bench
from ..chips import BOARD_CHECKS
from ..devices.checks import curve_warnings, setup_problems, trips_that_cannot_fire
from ..devices.curve import Curve
from ..devices.decoding import field_texts
from ..devices.driver.chip import Device
from ..devices.fault_record import FaultRecord
from ..devices.setup import Setup
from ..devices.sweep_plan import Sweep
from ..devices.verdicts import FINDING_HEADER, summary
from ..files.templates import render
from ..light.flicker import flicker_text
from ..light.laws import lightness
from ..light.tables import error_l_star, quality
from ..readings.curve_files import curve_rows
from ..readings.events import Event
from ..readings.history import BSTMON, METER, ON_TIME, VBOOST, History
from ..readings.recording import READING_COLUMNS
from ..readings.sweep_files import SweepTable
from ..registers.units import format_quantity
from .charts import HEIGHT, WIDTH, Chart, Series, chart, svg_path

_MOST_SWEEP_ROWS = 300


@dataclass
class Report:
    """What a report is made from."""

    setup: Setup
    #: Where the settings come from: "the bench file", or the chips on some adapter.
    origin: str
    simulated: bool = False
    #: The readings over time, by title.
    traces: dict[str, History] = field(default_factory=dict)
    sweeps: Sequence[SweepTable] = ()
    board_checks: Sequence[Sweep] = ()
    #: The faults that were seen, or None where no chip was looked at.
    faults: Sequence[FaultRecord] | None = None
    #: Pairs of a device, and what cannot be detected on it or why it was not read.
    blind_spots: Sequence[tuple[str, str]] = ()
    #: Pairs of a recording's name, and something that happened in it.
    events: list[tuple[str, Event]] = field(default_factory=list)
    #: Warnings about the files that it was made from.
    notes: list[str] = field(default_factory=list)

    def take_from(self, bench: Bench) -> None:
        """Read the chips' settings into the report, with the faults so far."""
        self.setup = bench.read()
        self.origin = f"the chips on {bench.adapter.description}"
        self.faults = bench.fault_log.records
        self.blind_spots = [
            (name, spot) for name, state in bench.states.items() for spot in state.blind_spots
        ]
        self.simulated |= bench.adapter.simulated


class _RegisterRow(NamedTuple):
    """A row of a device's register table."""

    address: int
    name: str
    contents: str
    fields: str


class _StatisticsRow(NamedTuple):
    """A row of the table below a trace."""

    column: str
    low: float
    mean: float
    high: float


def render_report(report: Report) -> str:
    """Return the report as HTML."""
    checks = []
    for sweep in report.board_checks:
        check = BOARD_CHECKS[sweep.device.chip]
        checks.append((sweep, check.method, check.judge(sweep)))
    curves = [
        (name, curve, quality(curve), _curve_charts(curve), curve_rows(curve))
        for name, curve in report.setup.curves.items()
    ]
    traces = {
        title: (_trace_charts(history), _statistics_rows(history))
        for title, history in report.traces.items()
        if history
    }
    return render(
        "report.html",
        {"path": svg_path, "quantity": lambda value, unit: format_quantity(value, unit, digits=3)},
        report=report,
        setup=report.setup,
        now=datetime.now().astimezone(),
        simulated=_has_simulated_data(report),
        warnings=_warnings(report),
        registers=_register_rows,
        flicker=flicker_text,
        curves=curves,
        traces=traces,
        sweeps=[(table, _sweep_charts(table)) for table in report.sweeps],
        checks=checks,
        finding_header=FINDING_HEADER,
        summary=summary,
        size=(WIDTH, HEIGHT),
        most_rows=_MOST_SWEEP_ROWS,
    )


def _has_simulated_data(report: Report) -> bool:
    return (
        report.simulated
        or any(table.simulated for table in report.sweeps)
        or any(sweep.simulated for sweep in report.board_checks)
        or any(curve.simulated for curve in report.setup.curves.values())
    )


def _warnings(report: Report) -> list[str]:
    return [
        *(problem.describe(device.name) for device, problem in setup_problems(report.setup)),
        *trips_that_cannot_fire(report.setup),
        *curve_warnings(report.setup),
        *report.notes,
    ]


def _register_rows(device: Device) -> list[_RegisterRow]:
    table = device.chip.table
    rows = []
    for address, value in table.encode(device.codes).items():
        register = table.registers[address]
        contents = f"{value:02X}" if register.width == 8 else f"{value:0{register.width}b}"
        fields = ", ".join(field_texts(device, register, value))
        rows.append(_RegisterRow(address, register.name, contents, fields))
    return rows


def _trace_charts(history: History) -> list[Chart]:
    times, values = history.envelope(history.first_time, history.last_time, WIDTH)
    elapsed = (times - history.first_time).tolist()

    def series(label: str, channel: int, column: int) -> Series:
        points = zip(elapsed, values[:, column].tolist(), strict=True)
        return Series(label, channel, list(points))

    currents = chart("time, s", "on-time current, mA", [series(f"OUT{n + 1}", n + 1, n) for n in ON_TIME])
    boost = chart("time, s", "boost, V", [series("boost", 0, VBOOST)])
    if not boost:
        boost = chart("time, s", "BSTMON, V", [series("BSTMON", 0, BSTMON)])
    meter = chart("time, s", _reading_label(history.meter_unit), [series("meter", 0, METER)])
    return currents + boost + meter


def _reading_label(unit: str | None) -> str:
    return f"reading, {unit}" if unit else "reading"


def _curve_charts(curve: Curve) -> list[Chart]:
    aim = Series("aim", 1, [(each.level, lightness(each.target)) for each in curve.levels])
    expected = Series("expected", 2, [(each.level, lightness(each.expected)) for each in curve.levels])
    error = Series("error", 0, [(each.level, error_l_star(each)) for each in curve.levels])
    readings = Series("reading", 0, sorted((100 * drive, reading) for drive, reading in curve.measurements))
    return [
        *chart("level", "lightness, L*", [aim, expected]),
        *chart("level", "expected less aim, L*", [error]),
        *chart("setting, % of the top", _reading_label(curve.unit), [readings]),
    ]


def _statistics_rows(history: History) -> list[_StatisticsRow]:
    """Return a row for each of the chip's readings that was measured."""
    statistics = history.statistics(history.first_time, history.last_time)
    return [
        _StatisticsRow(name, statistics.low[column], statistics.mean[column], statistics.high[column])
        for column, name in enumerate(READING_COLUMNS)
        if not math.isnan(statistics.low[column])
    ]


def _sweep_charts(table: SweepTable) -> list[Chart]:
    currents = [Series(f"OUT{n + 1}", n + 1, table.series(READING_COLUMNS[n])) for n in ON_TIME]
    return [
        *chart(table.header[0], "on-time current, mA", currents),
        *chart(table.header[0], _reading_label(table.unit), [Series("reading", 0, table.series("reading"))]),
    ]
