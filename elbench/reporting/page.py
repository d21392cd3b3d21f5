"""One self-contained HTML page about a bench."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from ..bench.bench import Bench
from ..chips import BOARD_CHECKS
from ..devices.checks import blind_trips, curve_warnings, setup_problems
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
from .charts import HEIGHT, WIDTH, Chart, Series, chart, path

_MOST_SWEEP_ROWS = 300


@dataclass
class Report:
    setup: Setup
    #: Where the settings come from: "the bench file", or the chips on some adapter.
    origin: str
    simulated: bool = False
    #: By title.
    traces: dict[str, History] = field(default_factory=dict)
    sweeps: Sequence[SweepTable] = ()
    board_checks: Sequence[Sweep] = ()
    #: None where no chip was looked at.
    faults: Sequence[FaultRecord] | None = None
    #: (device, what cannot be detected, or why it was not read)
    blind_spots: Sequence[tuple[str, str]] = ()
    #: (recording, what happened in it)
    events: list[tuple[str, Event]] = field(default_factory=list)
    #: On the files that it was made from.
    notes: list[str] = field(default_factory=list)

    def take_from(self, bench: Bench) -> None:
        """The chips' settings, and the faults so far."""
        self.setup, self.origin = bench.read(), f"the chips on {bench.adapter.description}"
        self.faults = bench.fault_log.records
        self.blind_spots = [
            (name, spot) for name, state in bench.states.items() for spot in state.blind_spots
        ]
        self.simulated |= bench.adapter.simulated


def render_report(report: Report) -> str:
    checks = [(sweep, BOARD_CHECKS[sweep.device.chip]) for sweep in report.board_checks]
    return render(
        "report.html",
        {"path": path, "quantity": lambda value, unit: format_quantity(value, unit, digits=3)},
        report=report,
        setup=report.setup,
        now=datetime.now().astimezone(),
        simulated=any(
            [
                report.simulated,
                *(t.simulated for t in report.sweeps),
                *(s.simulated for s, _ in checks),
                *(c.simulated for c in report.setup.curves.values()),
            ]
        ),
        warnings=[
            *(problem.describe(device.name) for device, problem in setup_problems(report.setup)),
            *blind_trips(report.setup),
            *curve_warnings(report.setup),
            *report.notes,
        ],
        registers=_registers,
        flicker=flicker_text,
        curves=[
            (name, curve, quality(curve), _curve_charts(curve), curve_rows(curve))
            for name, curve in report.setup.curves.items()
        ],
        traces={
            title: (_trace_charts(history), _figures(history))
            for title, history in report.traces.items()
            if history
        },
        sweeps=[(table, _sweep_charts(table)) for table in report.sweeps],
        checks=[(sweep, check.method, check.judge(sweep)) for sweep, check in checks],
        finding_header=FINDING_HEADER,
        summary=summary,
        size=(WIDTH, HEIGHT),
        most_rows=_MOST_SWEEP_ROWS,
    )


def _registers(device: Device) -> list[tuple[int, str, str, str]]:
    table = device.chip.table
    rows = []
    for address, value in table.encode(device.codes).items():
        register = table.registers[address]
        contents = f"{value:02X}" if register.width == 8 else f"{value:0{register.width}b}"
        rows.append((address, register.name, contents, ", ".join(field_texts(device, register, value))))
    return rows


def _trace_charts(history: History) -> list[Chart]:
    times, values = history.envelope(history.first_time, history.last_time, WIDTH)

    def series(label: str, channel: int, column: int) -> Series:
        return Series(
            label,
            channel,
            list(zip((times - history.first_time).tolist(), values[:, column].tolist(), strict=True)),
        )

    currents = chart("time, s", "on-time current, mA", [series(f"OUT{n + 1}", n + 1, n) for n in ON_TIME])
    boost = chart("time, s", "boost, V", [series("boost", 0, VBOOST)])
    meter = chart("time, s", _reading_label(history.meter_unit), [series("meter", 0, METER)])
    return currents + (boost or chart("time, s", "BSTMON, V", [series("BSTMON", 0, BSTMON)])) + meter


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


def _figures(history: History) -> list[tuple[str, float, float, float]]:
    found = history.statistics(history.first_time, history.last_time)
    rows = zip(READING_COLUMNS, found.low, found.mean, found.high, strict=False)
    return [row for row in rows if not math.isnan(row[1])]


def _sweep_charts(table: SweepTable) -> list[Chart]:
    currents = [Series(f"OUT{n + 1}", n + 1, table.series(READING_COLUMNS[n])) for n in ON_TIME]
    return [
        *chart(table.header[0], "on-time current, mA", currents),
        *chart(table.header[0], _reading_label(table.unit), [Series("reading", 0, table.series("reading"))]),
    ]
