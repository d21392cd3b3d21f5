"""What the second release wrote still opens whole, and programs written against it still run."""

import csv
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import elbench
from elbench.benchfile.writer import dumps
from elbench.readings.curve_files import curve_csv
from elbench.readings.history import AVERAGED, METER
from elbench.readings.recording_reader import read_recording
from elbench.readings.sweep_files import read_sweep
from support.benches import CLUSTER_BYTES, CLUSTER_FRAME, Rig, assert_cluster_is_programmed, lit
from support.firmware import SOURCES, run_against
from support.processes import run_in_modelled_time

RELEASED = Path(__file__).parent / "data" / "released" / "3b88cc6"
#: In the order of firmware.c's own pin numbers.
PINS = ["D4", "D5", "D6", "C0", "C1"]
READINGS = ["iout1_ma", "iout2_ma", "iout3_ma", "iout4_ma", "bstmon_v", "vboost_v"]
each_bench_file = pytest.mark.parametrize(
    "name", ["bench.toml", "run.csv.toml", "soak.csv.toml", "sweep.csv.toml"]
)


def columns_of(name, *columns):
    """Read a CSV file's numbers without elbench."""
    rows = csv.DictReader((RELEASED / name).read_text("utf-8").splitlines())
    return np.array([[float(row[column] or "nan") for column in columns] for row in rows])


def codes_of(table):
    return {setting: [level.codes[setting] for level in table.levels] for setting in table.levels[0].codes}


@each_bench_file
def test_settings_trips_and_snapshots(name):
    setup = elbench.load(RELEASED / name)
    for device, expected in CLUSTER_BYTES.items():
        assert setup.devices[device].chip.table.encode(setup.devices[device].codes) == expected
    assert [setup.devices["logo"].value(lamp) for lamp in ("el1", "el2", "el3")] == [7, 2, 0]
    assert setup.trips.current_a == pytest.approx(0.12)
    assert setup.trips.boost_v == 36
    assert setup.trips.on_fault
    assert setup.snapshots["Dusk"].notes == "Grün & <dim>"
    assert setup.at("Dusk").devices["keypad"].text("el1_peak") == "101.6 V"
    assert setup.at("Dusk").devices["buttons"].text("led1_current") == "5.05 mA"
    assert dumps(setup).splitlines() == (RELEASED / name).read_text("utf-8").splitlines()


@each_bench_file
def test_dimming_tables(name):
    curves = elbench.load(RELEASED / name).curves
    assert {title: table.law for title, table in curves.items()} == {
        "even": "linear",
        "day": "cie",
        "logo": "gamma:2.2",
        "buttons": "dali",
    }
    assert codes_of(curves["even"]) == {"el1_peak": [0, 5, 10, 15, 20, 25]}
    assert codes_of(curves["logo"]) == {"el1": [0, 1, 3, 7]}
    assert codes_of(curves["buttons"]) == {"led1_current": [0, 0, 2, 14, 86], "led1_enable": [0, 1, 1, 1, 1]}
    assert codes_of(curves["day"])["ton1"] == [0, 1172, 3542, 8090, 15565, 26825, 43002, 65350]
    assert len(curves["day"].measurements) == 54
    assert curves["day"].measurements[-1] == (0.001534856, 4.056572)
    assert curves["day"].simulated


@each_bench_file
def test_sequences(name):
    sequences = elbench.load(RELEASED / name).sequences
    steps = {title: len(sequence.steps) for title, sequence in sequences.items()}
    assert steps == {"welcome": 4, "blink": 4, "idle": 4, "dim": 1}
    assert [sequences[title].repeat for title in ("welcome", "blink")] == [1, 3]
    assert not sequences["idle"].repeat


def test_the_tables_csv_is_still_written_the_same():
    table = elbench.load(RELEASED / "bench.toml").curves["day"]
    assert curve_csv(table).splitlines() == (RELEASED / "table.csv").read_text("utf-8").splitlines()


@pytest.mark.parametrize("name", ["run.csv", "soak.csv"])
def test_a_recording_has_every_reading(name):
    recording = read_recording(RELEASED / name)
    ((times, values),) = recording.devices["backlight"].samples(0, 10)
    np.testing.assert_array_equal(times, columns_of(name, "time_s")[:, 0])
    np.testing.assert_allclose(values[:, :6], columns_of(name, *READINGS), rtol=1e-6)
    assert "on the simulator" in recording.notes[0]
    assert recording.warnings == []


def test_the_recordings_meter_duties_and_events():
    recording = read_recording(RELEASED / "run.csv")
    history = recording.devices["backlight"]
    ((_, values),) = history.samples(0, 10)
    assert history.meter_unit == "cd/m²"
    np.testing.assert_allclose(values[:, METER], columns_of("run.csv", "reading_cd/m²")[:, 0], rtol=1e-6)
    assert values[[0, 5], AVERAGED[0]] == pytest.approx([79.79 * 0.5, 80.295 * 0.2], abs=0.01)
    assert sorted((event.time_s, event.kind, event.device, event.text) for event in recording.events) == [
        (0.454457, "change", "backlight", "TON1 = 20 %"),
        (1.315887, "note", "", "Lid closed, 23 °C"),
        (1.711531, "fault", "backlight", "String 2 open"),
        (1.904577, "fault", "", "All off by a trip"),
        (1.932578, "change", "", "All off"),
    ]


def test_the_sweep():
    sweep = read_sweep(RELEASED / "sweep.csv")
    np.testing.assert_array_equal(sweep.series("iout1_ma"), columns_of("sweep.csv", "iset_ma", "iout1_ma"))
    np.testing.assert_array_equal(
        sweep.series("reading"), columns_of("sweep.csv", "iset_ma", "reading_cd/m²")
    )
    assert sweep.unit == "cd/m²"
    assert sweep.simulated


def test_the_c_export_is_imported_again():
    devices = elbench.import_capture(RELEASED / "lamps.h").setup.devices
    for name, expected in CLUSTER_BYTES.items():
        assert devices[name].chip.table.encode(devices[name].codes) == expected


def test_the_python_program(tmp_path):
    done = run_in_modelled_time("program.py", cwd=shutil.copytree(RELEASED, tmp_path / "released"))
    assert done.returncode == 0, done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="the harness is Linux's")
class TestTheCProgram:
    @pytest.fixture(params=["exported now", "released"])
    def board_after(self, request, program, tmp_path):
        """Runs one of firmware.c's tasks, and gives the board. The released header shows what to expect."""
        setup = elbench.load(RELEASED / "bench.toml")
        if request.param == "released":
            shutil.copy(RELEASED / "lamps.h", tmp_path)
        else:
            (tmp_path / "lamps.h").write_text(elbench.export(setup, "c").text, "utf-8")
        # Not -Wextra: it would refuse a new member at the end of elbench_io, which breaks no program.
        options = ["-std=c99", "-Wall", "-Werror", "-pedantic", f"-I{tmp_path}", f"-I{SOURCES}"]
        firmware = tmp_path / "firmware"
        subprocess.run([program("gcc"), *options, RELEASED / "firmware.c", "-o", firmware], check=True)

        def run(task):
            rig = Rig(setup)
            failed_line, _ = run_against(rig, [firmware, task], PINS)
            assert failed_line == 0
            assert [each for part in rig.board.parts.values() for each in part.model.violations] == []
            return rig.board

        return run

    def test_init(self, board_after):
        board = board_after("init")
        assert_cluster_is_programmed(board)
        assert len(lit(board)) == 5

    def test_off(self, board_after):
        for task in ("off", "idle", "broken"):
            assert lit(board_after(task)) == {}, task

    def test_levels(self, board_after):
        board = board_after("levels")
        assert [ton_code(board, string) for string in (1, 2)] == [15565, 4764]
        assert board["keypad"].applied[0] == 0x80 | 15
        assert board["logo"].latched == "011" + CLUSTER_FRAME[3:]
        assert board["buttons"].registers[0x0B] == 14

    def test_sequences(self, board_after):
        board = board_after("welcome")
        assert board["backlight"].drive(1)[1] == pytest.approx(0.4, abs=1e-4)
        assert board["logo"].latched == "1110100110"
        assert board["keypad"].applied[:2] == [21, 0]
        assert board_after("blink")["telltales"].registers[0x10] == 0xFB
        assert board_after("dim")["keypad"].applied[0] == 0x80 | 10


def ton_code(board, string):
    registers, index = board["backlight"].registers, string - 1
    lowest_bits = (registers[0x0C] >> 2 * index) & 3
    return registers[0x04 + 2 * index] << 10 | registers[0x05 + 2 * index] << 2 | lowest_bits
