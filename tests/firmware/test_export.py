"""Each export is built with real tools, run against the chip models, and compared with `apply`."""

import ast
import random
import subprocess
import sys
from dataclasses import replace

import pytest

from elbench.devices.setup import Setup, Trips
from elbench.errors import InputError
from elbench.firmware.targets import TARGETS, export
from support.benches import CLUSTER, Rig, assert_cluster_is_programmed, cluster, lit, randomised, single

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the harness is Linux's")
RUNNABLE = ["c", "arduino", "i2c-tools", "python"]
HOSTILE = (
    "=1 \"q\" 'q' */ oops /* $(touch hit) `touch hit` ??/\n#error\r\nexit 9\u2028\u202e\0 coding: rot13 \\"
)


def state(rig, with_pins):
    models = {name: part.model for name, part in rig.board.parts.items()}
    assert not [violation for model in models.values() for violation in model.violations]
    registers = {name: model.registers | {0x1F: 0} for name, model in models.items() if name != "logo"}
    return registers, models["keypad"].applied, with_pins and models["logo"].latched


@pytest.mark.parametrize("target", RUNNABLE)
def test_it_gives_the_datasheets_bytes(run, target):
    rig = Rig(cluster())
    assert run(target, cluster(), rig) == 0
    assert_cluster_is_programmed(rig.board, without=[] if target in ("c", "arduino") else ["logo"])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("target", RUNNABLE)
def test_random_benches_end_as_after_apply(run, target, seed):
    rng, setup = random.Random(seed), cluster()
    for device in setup.devices.values():
        setup = setup.with_device(randomised(device, rng))
    rig, with_pins = Rig(setup), target in ("c", "arduino")
    assert run(target, setup, rig) == 0
    assert state(rig, with_pins) == state(Rig(setup).applied(), with_pins)


@pytest.mark.parametrize("target", RUNNABLE)
def test_a_lost_write_stops_it_before_anything_is_enabled(run, target):
    rig = Rig(cluster())
    store = rig.board["keypad"].store
    rig.board["keypad"].store = lambda register, value: register == 0x04 or store(register, value)
    assert run(target, cluster(), rig) != 0
    assert lit(rig.board) == {}


@pytest.mark.parametrize(("target", "left"), [("c", ["keypad"]), ("python", ["keypad", "logo"])])
def test_off_goes_on_past_a_silent_chip(run, target, left):
    rig = Rig(cluster()).applied()
    rig.board["keypad"].silent = True
    assert run(target, cluster(), rig, "off") != 0
    assert list(lit(rig.board)) == left


def hostile():
    devices = [replace(device, name=HOSTILE + "_" * n) for n, device in enumerate(cluster().devices.values())]
    return Setup({device.name: device for device in devices}, name=HOSTILE, notes=HOSTILE)


@pytest.mark.parametrize("target", RUNNABLE)
def test_names_and_notes_stay_text(run, target, tmp_path):
    rig = Rig(cluster())
    assert run(target, hostile(), rig) == 0
    assert_cluster_is_programmed(rig.board, without=["logo"])
    assert not (tmp_path / "hit").exists()
    if target == "python":
        assert ast.dump(ast.parse(export(hostile(), target).text)) == ast.dump(
            ast.parse(export(cluster(), target).text)
        )


@pytest.mark.parametrize("target", RUNNABLE)
def test_an_empty_bench_builds(run, target):
    assert run(target, Setup(), Rig(Setup())) == 0


@pytest.mark.parametrize("target", ["i2c-tools", "python"])
def test_what_needs_pins_is_listed_and_warned_of(target):
    result = export(replace(cluster(), trips=Trips(on_fault=True)), target)
    assert [warning.split(":")[0] for warning in result.warnings] == [
        "keypad",
        "logo",
        "telltales",
        "backlight",
        "The trips",
    ]
    assert all(warning in result.text for warning in result.warnings)


class TestDevicetree:
    LINUX = 'enable = true; iset = "80 mA"; dim_ext = false; hdim = true; '
    LINUX += 'fpwm = "153 Hz"; dis4 = true; ton1 = "50 %"'

    @pytest.mark.parametrize("setup", [single("MAX25014", LINUX), hostile()])
    def test_dtc_compiles_it_without_a_warning(self, program, tmp_path, setup):
        (tmp_path / "x.dts").write_text(export(setup, "devicetree").text, "utf-8")
        done = subprocess.run(
            [program("dtc"), "-@", "-o", "x.dtbo", "x.dts"], cwd=tmp_path, capture_output=True
        )
        assert (done.returncode, done.stderr) == (0, b"")

        def value(name):
            command = [program("fdtget"), tmp_path / "x.dtbo", "/fragment@0/__overlay__/backlight@69", name]
            return subprocess.check_output(command, text=True).strip()

        names = ["compatible", "reg", "maxim,iset", "maxim,strings", "default-brightness"]
        assert list(map(value, names)) == ["maxim,max25014", "105", "7", "1 1 1 0", "50"]
        assert value("enable-gpios").split()[1:] == ["0", "0"]

    def test_it_lists_exactly_what_the_driver_would_do_otherwise(self):
        def left_out(setup):
            return [warning.split()[0] for warning in export(setup, "devicetree").warnings]

        assert left_out(single("MAX25014", self.LINUX)) == []
        assert left_out(cluster())[4:7] == ["backlight.hdim", "backlight.ton2", "backlight.ton3"]

    def test_it_needs_a_chip_with_a_binding(self):
        with pytest.raises(InputError, match="binding"):
            export(single("MAX8831"), "devicetree")


@pytest.mark.parametrize("target", TARGETS)
def test_the_same_input_gives_the_same_output_in_any_process(target):
    command = [sys.executable, "-m", "elbench", "export", CLUSTER, "--to", target]
    assert subprocess.run(command, capture_output=True).stdout.decode() == export(cluster(), target).text


def test_lines_are_commented_in_units():
    assert "0x78 0x06 0x99  # EL1: el1_ramp = 500 ms, el1_peak = 121 V" in export(cluster(), "i2c-tools").text
