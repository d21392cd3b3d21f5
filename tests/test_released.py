"""What the first release wrote still opens whole, and a program written against it still runs."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import elbench
from elbench.benchfile.writer import dumps
from elbench.readings.recording_reader import read_recording
from elbench.readings.sweep_files import read_sweep
from support.benches import CLUSTER_BYTES
from support.processes import run_in_modelled_time

RELEASED = Path(__file__).parent / "data" / "released"


@pytest.mark.parametrize("name", ["bench.toml", "run.csv.toml", "sweep.csv.toml"])
def test_bench_files(name):
    setup = elbench.load(RELEASED / name)
    for device, expected in CLUSTER_BYTES.items():
        assert setup.devices[device].chip.table.encode(setup.devices[device].codes) == expected
    assert (setup.trips.current_a, setup.snapshots["Dusk"].notes) == (0.11, "Grün & <dim>")
    assert dumps(setup).splitlines() == (RELEASED / name).read_text("utf-8").splitlines()


def test_the_recording():
    recording = read_recording(RELEASED / "run.csv")
    ((times, values),) = recording.devices["backlight"].samples(0, 1)
    assert (len(times), times[-1], values[-1, 5]) == (5, 0.057917, pytest.approx(23.792))
    assert "on the simulator" in recording.notes[0]


def test_the_sweeps():
    assert read_sweep(RELEASED / "sweep.csv").series("iout1_ma") == [(50, 50.058), (55, 54.982), (60, 60.158)]
    assert read_sweep(RELEASED / "typed.csv").series("reading") == [(1, 1.5), (2, 2.5)]


def test_the_program(tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "released")
    done = run_in_modelled_time("program.py", cwd=folder)
    assert done.returncode == 0, done.stderr


def test_a_program_that_recovers_from_each_active_fault():
    done = run_in_modelled_time("recover_each.py", cwd=RELEASED)
    assert done.returncode == 0, done.stderr


def test_export_stays_a_function_whatever_else_is_imported():
    code = "import elbench, elbench.firmware.targets; print(elbench.export(elbench.Setup(), 'c').text)"
    assert b"elbench_init" in subprocess.run([sys.executable, "-c", code], capture_output=True).stdout


def test_a_checkout_runs_without_an_editable_install():
    """Without `site`, nothing maps ui/ and resources/ into the package."""
    libraries = os.pathsep.join(each for each in sys.path if "packages" in each)
    done = subprocess.run(
        [sys.executable, "-S", "-m", "elbench", "scan", "-a", "sim://"],
        cwd=Path(__file__).parents[1],
        env=os.environ | {"PYTHONPATH": libraries},
        capture_output=True,
    )
    assert b"MAX25014" in done.stdout, done.stderr
