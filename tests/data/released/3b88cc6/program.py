"""Uses the public names and flags that the second release added. It runs in a copy of this folder.

It needs modelled time: on the real clock a busy machine makes `play` skip steps.
"""

import csv
import json
import math
import os
import subprocess
import sys
from pathlib import Path

import elbench

PRINTS_A_READING = f'"{sys.executable}" -c "print(41.5)"'
#: One of pyvisa-sim's own, which needs no network.
INSTRUMENT = "TCPIP0::localhost::inst0::INSTR"
os.environ["PYVISA_LIBRARY"] = "@sim"


def raises(kind, call):
    try:
        call()
    except kind as error:
        return error
    raise AssertionError(f"{kind.__name__} was not raised")


def run(line, *more, status=0, typed=""):
    command = [sys.executable, "-m", "elbench", *line.split(), *more]
    done = subprocess.run(command, input=typed, capture_output=True, encoding="utf-8")
    assert done.returncode == status, (line, done.stderr)
    return done.stdout


def rows(text):
    return list(csv.DictReader(text.splitlines()))


def codes(table, setting):
    return [level.codes[setting] for level in table.levels]


setup = elbench.load("bench.toml", forbidden_ok=False)


def use_tables_without_a_bench():
    day = setup.curves["day"]
    assert (day.device, day.settings, day.law) == ("backlight", ("ton1", "ton2"), "cie")
    assert day.measurements[0] == (0.0, 3.997207)
    top = day.levels[-1]
    assert (top.level, top.target, top.expected, top.codes["ton1"]) == (7, 1.0, 1.0, 65350)

    table = elbench.curve(setup, "keypad", ["el1_peak"], law="linear", levels=3, lowest="50 V", top="100 V")
    assert codes(table, "el1_peak")[:2] == [0, 10]
    assert table.measurements == ()
    elbench.save(setup.with_curve("new", table), "more.toml")
    assert codes(elbench.load("more.toml").curves["new"], "el1_peak") == codes(table, "el1_peak")

    measured = elbench.curve(setup, "backlight", "iset", levels=4, measured="sweep.csv")
    assert measured.measurements
    assert codes(measured, "iset")[-1] == 7


def use_the_calculators_and_the_importer():
    sheet = elbench.design("max25014-rt", fsw="400 kHz")
    result = sheet.results[0]
    assert math.isclose(result.value, 76_800, rel_tol=0.002)
    assert result.label and result.unit == "Ω"
    assert result.standard[0] == 76_800
    assert sheet.warnings == []
    assert "Dimming table day" in elbench.report(setup)

    Path("bytes.csv").write_text("0xD2,0x02,0x33\n")
    imported = elbench.import_capture(
        "bytes.csv", "MAX25014", address_bits=8, radix="hex", gap=None, bus=None, entry=None
    )
    (device,) = imported.setup.devices.values()
    assert (device.address, device.text("iset")) == (0x69, "60 mA")
    assert device.name


def measure(bench):
    with elbench.meter("sim", bench=bench) as meter:
        assert meter.unit == "cd/m²"
        assert meter.read() > 100
        swept = elbench.sweep(bench, "backlight", "iset", "45 mA", "50 mA", dwell=0.01, meter=meter)
        assert swept.points[0].reading < swept.points[1].reading
        table = elbench.curve(bench, "backlight", "ton1,ton2", levels=4, meter=meter, dwell="1 ms")
        assert table.measurements
        assert codes(table, "ton1")[-1] == 65350
    assert len(elbench.curve(bench, "backlight", "ton1,ton2", levels=4, top="1 ms", trim="adc").levels) == 4
    assert "Sweep: backlight.iset" in elbench.report(bench, sweeps=[swept])

    ammeter = elbench.meter("sim", unit="mA", bench=bench)
    findings = elbench.board_check(bench, "backlight", to="50 mA", meter=ammeter, string=1)
    ammeter.close()
    assert all(
        each.test and isinstance(each.setting + each.channel + each.measured, str) for each in findings
    )
    assert "pass" in [each.verdict for each in findings if each.test == "ISET accuracy"]
    assert "fail" not in [each.verdict for each in findings]

    assert [sample.reading for sample in bench.sample(more=True) + bench.sample(pause=None)] == [None, None]


def use_other_meters():
    with elbench.meter(INSTRUMENT, "?FREQ", timeout_s=120) as meter:
        assert meter.read() == 100
    with elbench.meter(command=PRINTS_A_READING, unit="lx", timeout_s=120) as meter:
        assert (meter.read(), meter.unit) == (41.5, "lx")
    with elbench.meter(command=PRINTS_A_READING.replace("41.5", "'dark'"), timeout_s=120) as meter:
        assert isinstance(raises(elbench.MeterError, meter.read), elbench.HardwareError)


def play(bench):
    played = elbench.play(bench, "blink")
    assert (played.cycles, played.stopped, played.faults) == (3, "", [])
    assert played.seconds >= 0.359
    assert played.summary
    first_ma, last_ma = played.drift["backlight OUT1 (mA)"]
    assert math.isclose(first_ma, last_ma, abs_tol=2)
    assert bench.read("telltales").devices["telltales"].value("p0_intensity") == 12

    assert elbench.play(bench, "idle", repeat=2).cycles == 2
    assert elbench.play(bench, "dim").stopped == ""
    assert bench.read("keypad").devices["keypad"].text("el1_peak") == "48.39 V"
    assert elbench.play(bench, "welcome").stopped == ""
    assert bench.read("keypad").devices["keypad"].text("el1_peak") == "101.6 V"


def recall_and_reconnect(bench, board):
    bench.recall("Dusk")
    assert bench.setup.devices["buttons"].text("led1_current") == "5.05 mA"
    assert bench.read("buttons").devices["buttons"].text("led1_current") == "5.05 mA"
    bench.setup = setup
    bench.apply()
    assert bench.read("buttons").devices["buttons"].text("led1_current") == "15.15 mA"

    board.unplugged = True
    raises(elbench.HardwareError, bench.sample)
    board.unplugged = False
    bench.reconnect()
    assert len(bench.sample()) == 1


def trip(bench, board):
    assert bench.tripped is None
    board["backlight"].inject("open", 2)
    assert {"OUT2O", "TRIP"} <= {record.fault.name for record in bench.faults()}
    assert bench.tripped.fault.name == "TRIP"
    assert all("TRIP" in sample.flags for sample in bench.monitor(samples=2))
    assert bench.read("keypad").devices["keypad"].text("enable") == "off"
    raises(elbench.TripError, bench.apply)
    board["backlight"].repair()
    board.sda_stuck = True
    raises(elbench.HardwareError, bench.read)
    board.repair()


def use_the_commands():
    sim = "-a sim:// --speed 400 --force"
    assert elbench.__version__ in run("--version")
    run(f"apply bench.toml --device keypad --snapshot Dusk {sim}")
    run(f"set more.toml backlight.iset=60mA buttons.led1_current=5.05mA --save {sim}")
    assert elbench.load("more.toml").devices["backlight"].text("iset") == "60 mA"
    run(f"read bench.toml -o now.toml {sim}")
    assert elbench.load("now.toml").devices["keypad"].text("enable") == "off"
    run(f"off {sim}")

    assert "Cycles done: 2" in run(f"play bench.toml idle --repeat 2 --csv again.csv --apply {sim}")
    assert {row["cycle"] for row in rows(Path("again.csv").read_text("utf-8"))} == {"1", "2"}

    table = json.loads(
        run("curve bench.toml keypad.el1_peak --law linear --levels 3 --from 50V --to 100V --json")
    )
    assert table["levels"][0] == {"level": 0, "target": 0.0, "expected": 0.0, "codes": {"el1_peak": 0}}
    run("curve more.toml backlight.iset --levels 4 --to 80mA --measured sweep.csv --save iset --csv iset.csv")
    assert elbench.load("more.toml").curves["iset"].measurements
    assert len(rows(Path("iset.csv").read_text("utf-8"))) == 4
    strings = "curve bench.toml backlight.ton1,ton2 --levels 4 --to 1ms"
    run(f"{strings} --meter sim --trim meter --dwell 1ms --apply {sim}")

    sweep = f"sweep bench.toml logo.el3 --from 1 --to 2 --dwell 0 --apply {sim}"
    assert [row["reading"] for row in rows(run(f"{sweep} --ask", typed="1.5\n2.5\n"))] == ["1.5", "2.5"]
    run(f"{sweep} --meter sim --unit lx --csv steps.csv")
    assert len([row["reading_lx"] for row in rows(Path("steps.csv").read_text("utf-8"))]) == 2
    monitor = f"monitor bench.toml --samples 2 --apply {sim} --meter-timeout 120 --meter-command"
    assert [row["reading"] for row in rows(run(monitor, PRINTS_A_READING))] == ["41.5", "41.5"]
    visa = f"monitor bench.toml --samples 1 --meter {INSTRUMENT} --query ?FREQ --meter-timeout 120 {sim}"
    assert [row["reading"] for row in rows(run(visa))] == ["100"]
    run(f"board-check bench.toml backlight --to 50mA --meter sim --unit mA --string 1 --apply {sim}")

    page = run("report bench.toml --recording run.csv --recording soak.csv --sweep sweep.csv")
    assert "soak.csv" in page
    run("import bytes.csv --chip MAX25014 --address-bits 8 --radix hex -o bytes.toml")
    Path("lamps.sh").write_text("i2cset -y 1 0x69 0x02 0x33\ni2cset -y 2 0x69 0x02 0x31\n")
    assert '"50 mA"' in run("import lamps.sh --chip MAX25014 --bus 2")


use_tables_without_a_bench()
use_the_calculators_and_the_importer()
use_other_meters()
board = elbench.simulate(setup)
with elbench.connect(setup, board) as bench:
    bench.apply()
    list(bench.monitor(seconds=1))  # past soft start and the ramps
    measure(bench)
    play(bench)
    recall_and_reconnect(bench, board)
    trip(bench, board)
    assert bench.off() is not None
use_the_commands()
