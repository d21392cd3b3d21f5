import io
import json
from itertools import pairwise
from threading import Event

import pytest

from elbench.bench.runs.calibration import CalibrationRequest
from elbench.errors import InputError, MeterError, PreemptedError
from elbench.meters.sim import SimMeter
from support.benches import CLUSTER, Rig, cluster, lit, single, text_of
from support.lamps import RandomLamp

FOUR = ["ton1", "ton2", "ton3", "ton4"]
LIT = "enable = true; dim_ext = false"


def calibration_of(rig, device, settings, meter, levels=32, trim=None):
    filed = rig.bench.setup.devices[device]
    request = CalibrationRequest(filed, settings, levels=levels, trim=trim, metered=bool(meter))
    return request.prepare(rig.bench, meter)


@pytest.mark.parametrize("seed", range(8))
def test_256_levels_rise_within_a_fifth_of_an_l_star_from_64_readings(seed):
    lamp = RandomLamp(seed)
    table = lamp.calibrated()
    assert lamp.worst_error(table) <= 0.2 < 3 < lamp.worst_error(lamp.plan.table())
    assert all(a < b for a, b in pairwise(lamp.lightness(table)))
    assert (lamp.readings < 64, lamp.rig.bench.read()) == (True, lamp.rig.bench.setup)


@pytest.mark.parametrize(
    "dimmed",
    ["keypad.el1_peak", "logo.el1", "buttons.led1_current", "telltales.p0_intensity", "backlight.iset"],
)
def test_every_chip_gives_the_light_that_its_table_expects(dimmed):
    (name, setting), rig = dimmed.split("."), Rig(cluster()).applied()
    calibration = calibration_of(rig, name, [setting], SimMeter(rig.board), levels=8)
    table = calibration.run()
    assert rig.bench.read() == rig.bench.setup
    glows = []
    for level in table.levels:
        rig.bench.set_codes(name, level.codes)
        rig.clock.sleep(3)
        glows.append(sum(rig.board[name].glow()[lamp] for lamp in calibration.plan.ladder.lamps))
    assert [glow / glows[-1] for glow in glows] == pytest.approx(
        [level.expected for level in table.levels], abs=0.005
    )


@pytest.mark.parametrize(("trim", "spread"), [("adc", 0.004), ("meter", 0.008)])
def test_trims_match_the_strings_and_pass_no_top(trim, spread):
    rig = Rig(single("MAX25014", LIT)).applied()
    rig.dut._mismatch = [1.02, 0.98, 1.0, 1.01]
    meter = SimMeter(rig.board) if trim == "meter" else None
    top = calibration_of(rig, "dut", FOUR, meter, trim=trim).run().levels[-1]
    rig.bench.set_codes("dut", top.codes)
    amperes = rig.dut.amperes().values()
    assert (max(amperes) / min(amperes) < 1 + spread * 2, top.codes["ton2"]) == (True, 0x3FFFF)


def test_a_meter_that_faces_away_is_found_out_early_and_the_lamp_goes_back():
    rig = Rig(cluster()).applied()
    meter = SimMeter(Rig(cluster()).board)
    calibration = calibration_of(rig, "backlight", ["ton1"], meter)
    with pytest.raises(MeterError, match="does not see the lamp"):
        calibration.run()
    assert (calibration.readings < 10, rig.bench.read()) == (True, rig.bench.setup)


def test_it_lights_no_lamp_that_is_off():
    rig = Rig(cluster()).applied()
    rig.bench.off()
    rig.batches.clear()
    with pytest.raises(InputError, match="OUT1 is off"):
        calibration_of(rig, "backlight", ["ton1"], SimMeter(rig.board)).run()
    assert rig.writes() == []


@pytest.mark.parametrize("ending", ["abort", "all off"])
def test_it_can_be_ended(ending):
    rig, abort = Rig(cluster()).applied(), Event()
    calibration = calibration_of(rig, "keypad", ["el1_peak"], SimMeter(rig.board))
    with pytest.raises(PreemptedError):
        calibration.run(abort, abort.set if ending == "abort" else rig.bench._bus.permits.request_off)
    assert rig.bench.read() == rig.bench.setup if ending == "abort" else lit(rig.board) == {}


def test_typed_readings(cli, ftdi, monkeypatch):
    model = ftdi().board["logo"]

    class Typist(io.StringIO):
        mistakes = 1

        def readline(self):
            self.mistakes -= 1
            return "oops\n" if self.mistakes == 0 else f"{2 + model.sevenths(1) ** 2} lx\n"

    monkeypatch.setattr("sys.stdin", Typist())
    run = cli("curve", CLUSTER, "logo.el1", "--law", "gamma:2", "--levels", 8, "--ask", "--apply", "--json")
    assert [level["codes"]["el1"] for level in json.loads(run.out)["levels"]] == list(range(8))
    assert ("'oops' is not a number" in run.err, "Reading at dark" in run.err) == (True, True)


@pytest.mark.parametrize(("meter", "verdict", "status"), [("sim", "pass", 0), ("60", "fail", 1)])
def test_an_ammeter_settles_iset_accuracy(cli, tmp_path, meter, verdict, status):
    (tmp_path / "b.toml").write_text(text_of("MAX25014", f'{LIT}; iset = "50 mA"'))
    options = ["--meter", "sim"] if meter == "sim" else ["--meter-command", f"echo {meter}"]
    run = cli("board-check", tmp_path / "b.toml", "-a", "sim://", "--unit", "mA", "--string", 2, *options)
    assert (run.status, f"ISET accuracy: {verdict}" in run.out) == (status, True)
