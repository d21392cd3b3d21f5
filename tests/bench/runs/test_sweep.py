import csv
import io
import signal
from threading import Event

import pytest

from elbench.bench.runs.sweep import SweepRequest
from elbench.chips.max25014.board_check import BOARD_CHECK
from elbench.devices.driver.sampling import Sample
from elbench.devices.sweep_plan import Point, plan_sweep
from elbench.devices.verdicts import summary
from elbench.errors import BenchError, InputError, PreemptedError
from support.benches import CLUSTER, Rig, cluster, lit, single

DEVICES = cluster().devices


@pytest.mark.parametrize(
    ("target", "arguments", "codes"),
    [
        ("backlight.iset", ("50 mA", "70 mA"), [1, 2, 3, 4, 5]),
        ("backlight.iset", ("100 mA", "45 mA", "20 mA"), [11, 7, 3, 0]),
        ("backlight.iset", ("45 mA", "55 mA", "1 nA"), [0, 1, 2]),
        ("backlight.ton1", ("0 us", "650 ns"), [0, 10, 11, 12, 13]),
        ("backlight.ton1", ("0 %", "100 %", "50 %"), [0, 65359, 130719, 196078, 261438, 0x3FFFF]),
        ("keypad.fsw", ("747 kHz", "853 kHz"), [0x1D, 0x1E, 0x00, 0x01]),
        ("keypad.SL", ("square", "fast"), [3, 2, 1]),
        ("logo.el3", ("0", "7", "3"), [0, 3, 6, 7]),
    ],
)
def test_the_codes_that_are_visited(target, arguments, codes):
    name, setting = target.split(".")
    assert list(plan_sweep(DEVICES[name], setting, *arguments).codes) == codes


@pytest.mark.parametrize(
    ("target", "arguments", "words"),
    [
        ("backlight.iset", ("50 mA", "110 mA"), "limit of 100 mA"),
        ("backlight.iset", ("50 mA", "60 mA", "0 mA"), "above zero"),
        ("backlight.iset", ("50 mA", "60 mA", None, "soon"), "dwell"),
        ("backlight.isett", ("50 mA", "60 mA"), "did you mean iset"),
        ("keypad.au1", ("off", "on"), "past its limit"),
        ("keypad.slope", ("sine", "fast", "2"), "without a size"),
    ],
)
def test_a_sweep_that_would_break_a_rule_does_not_start(target, arguments, words):
    name, setting = target.split(".")
    with pytest.raises(InputError, match=words):
        plan_sweep(DEVICES[name], setting, *arguments)


@pytest.fixture
def rig():
    return Rig(cluster()).applied()


def swept(rig, name, *arguments, second_step=lambda: None, abort=None):
    run = SweepRequest(name, *arguments).prepare(rig.bench)
    rig.sweep = run.sweep
    return run.run(abort, lambda: len(run.sweep.points) == 2 and second_step())


def test_the_readback_follows_and_the_setting_goes_back(rig):
    sweep = swept(rig, "backlight", "iset", "45 mA", "100 mA", None, "1")
    assert [point.mean.currents_ma[0] for point in sweep.points] == pytest.approx(range(45, 101, 5), rel=0.02)
    assert (sweep.stopped, rig.board["backlight"].registers[0x02], rig.clock.now() > 12) == ("", 0x37, True)


def test_an_abort_restores(rig):
    abort = Event()
    sweep = swept(rig, "keypad", "el2_peak", "0 V", "150 V", second_step=abort.set, abort=abort)
    assert (len(sweep.points), sweep.stopped, rig.board["keypad"].applied[1]) == (2, "it was aborted", 0x0C)


def test_a_fault_on_any_chip_stops_it(rig):
    sweep = swept(
        rig,
        "backlight",
        "iset",
        "45 mA",
        "100 mA",
        second_step=lambda: rig.board["buttons"].inject("open", 1),
    )
    assert (len(sweep.points), "LED1_FAULT" in sweep.stopped) == (2, True)
    assert rig.board["backlight"].registers[0x02] & 0x3F == 0x37


def test_an_error_in_the_caller_restores(rig):
    with pytest.raises(ZeroDivisionError):
        swept(rig, "logo", "el1", "0", "5", second_step=lambda: 1 / 0)
    assert rig.board["logo"].latched[:3] == "111"


@pytest.mark.parametrize(
    ("name", "arguments"), [("logo", ("el1", "1", "5")), ("backlight", ("iset", "45 mA", "60 mA"))]
)
def test_after_all_off_the_restore_lights_nothing(rig, name, arguments):
    with pytest.raises(PreemptedError):
        swept(rig, name, *arguments, second_step=rig.bench.stop.set)
    assert (lit(rig.board), rig.board["backlight"].registers[0x02] & 0x3F) == ({}, 0x17)


def test_a_chip_that_stops_answering_is_an_error(rig):
    with pytest.raises(BenchError, match="no answer"):
        swept(
            rig,
            "keypad",
            "el2_peak",
            "0 V",
            "50 V",
            second_step=lambda: setattr(rig.board["keypad"], "silent", True),
        )
    assert len(rig.sweep.points) == 2


def test_the_command_writes_a_row_a_step(ftdi, cli, tmp_path):
    usb_chip = ftdi()
    arguments = [
        "backlight.iset",
        "--from",
        "50mA",
        "--to",
        "60 mA",
        "--samples",
        2,
        "--csv",
        tmp_path / "s.csv",
    ]
    assert cli("sweep", CLUSTER, *arguments, "--apply").status == 0
    header, *rows = csv.reader((tmp_path / "s.csv").read_text().splitlines())
    assert ",".join(header) == "iset_ma,iout1_ma,iout2_ma,iout3_ma,iout4_ma,bstmon_v,vboost_v,flags"
    assert [(row[0], round(float(row[1]) / 5) * 5, row[3]) for row in rows] == [
        ("50", 50, ""),
        ("55", 55, ""),
        ("60", 60, ""),
    ]
    assert usb_chip.board["backlight"].registers[0x02] == 0x37


def test_ctrl_c_restores(ftdi, cli):
    usb_chip = ftdi()
    cli("apply", CLUSTER)
    usb_chip.at_transfer(500, lambda: signal.raise_signal(signal.SIGINT))
    run = cli("sweep", CLUSTER, "keypad.el2_peak", "--from", "0 V", "--to", "150 V")
    assert (run.status, "aborted" in run.err, usb_chip.board["keypad"].applied[1]) == (1, True, 0x0C)


def test_typed_readings_stay_text(cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("-0.2\n=A1\n"))
    run = cli(
        "sweep", CLUSTER, "logo.el3", "--from", "1", "--to", "3", "--dwell", "0", "--ask", "-a", "sim://"
    )
    assert [(row[0], row[-1]) for row in csv.reader(run.out.splitlines())] == [
        ("el3", "reading"),
        ("1", "-0.2"),
        ("2", "'=A1"),
    ]
    assert run.status == 1  # the input ended before the third


class TestBoardCheck:
    DEVICE = single("MAX25014", 'enable = true; iset = "120 mA"').devices["dut"]

    def verdicts(self, code, *currents):
        sweep = BOARD_CHECK.plan(self.DEVICE, None)
        sweep.points.append(Point(code, Sample(0, "dut", currents, 0.9, None)))
        return [line.split(": ")[1].split(" (")[0] for line in summary(BOARD_CHECK.judge(sweep))]

    @pytest.mark.parametrize(
        ("code", "currents", "accuracy", "matching"),
        [
            (15, (120, 120, 121, 119), "cannot tell", "pass"),
            (15, (108.6,) * 4, "cannot tell", "pass"),  # 115 mA × 0.96 less four steps is 108.4
            (15, (108.2,) * 4, "fail", "pass"),
            (15, (120, 120, 120, 123.1), "cannot tell", "cannot tell"),  # 1.9 %, give or take a step
            (15, (120, 120, 120, 124.5), "cannot tell", "fail"),
            (1, (57,) * 4, "cannot tell", "pass"),  # 52 mA × 1.06 and four steps is 57.1
            (1, (57.5,) * 4, "fail", "pass"),
            (1, (50, 0, None, 50), "fail", "fail"),
            (1, (50, 50, 0.5, 0), "cannot tell", "pass"),  # strapped off with 12 kΩ, from OUT4 downward
        ],
    )
    def test_verdicts(self, code, currents, accuracy, matching):
        assert self.verdicts(code, *currents) == [accuracy, matching]

    def test_it_goes_no_higher_than_the_present_current_unless_asked(self):
        assert max(BOARD_CHECK.plan(DEVICES["backlight"], None).codes) == 7
        assert max(BOARD_CHECK.plan(DEVICES["backlight"], "100 mA").codes) == 11

    def test_the_command_fails_a_weak_string(self, ftdi, cli):
        usb_chip = ftdi()
        assert "outputs on" in cli("board-check", CLUSTER).err
        usb_chip.board["backlight"]._mismatch[1] = 0.8
        run = cli("board-check", CLUSTER, "--apply", "--to", "50 mA")
        assert (run.status, "ISET accuracy: fail" in run.out, "String matching: fail" in run.out) == (
            1,
            True,
            True,
        )
