"""Trips latch and are seen, and off says only what it knows."""

import pickle
from contextlib import suppress
from dataclasses import replace

import pytest

import elbench
from elbench.bench.device_state import Lamps
from elbench.benchfile.reader import loads
from elbench.devices.setup import Setup
from elbench.errors import BenchError, HardwareError, InputError, PreemptedError, TripError
from support.benches import Rig, cluster, lit, single, text_of, with_trips

STANDING = [("keypad", "overtemperature", 0), ("backlight", "hot", 0), ("backlight", "open", 2)]


def ever_lit(rig):
    """Every device that is lit after any operation from now on."""
    seen = set()
    rig.after_each_operation(lambda _: seen.update(lit(rig.board)))
    return seen


def tripped(name, defect, channel):
    rig = Rig(with_trips("on_fault = true")).applied()
    rig.clock.sleep(1)
    rig.board[name].inject(defect, channel)
    rig.clock.sleep(1)
    rig.bench.watch()
    assert (lit(rig.board), rig.bench.tripped.device) == ({}, name)
    return rig


@pytest.mark.parametrize("fault", STANDING)
def test_nothing_is_lit_while_the_cause_stands(fault):
    rig = tripped(*fault)
    seen = ever_lit(rig)
    for request in (
        rig.bench.apply,
        lambda: rig.bench.apply("telltales"),
        lambda: rig.bench.set("logo", el1=3),
        lambda: rig.bench.send(cluster().devices["logo"]),
    ):
        with pytest.raises(TripError, match="still stands"):
            request()
    assert elbench.sweep(rig.bench, "buttons", "led1_enable", False, True).stopped
    rig.bench.set("backlight", iset="50 mA")
    assert (seen, rig.active_faults().count("TRIP")) == (set(), 1)


def test_a_new_connection_lights_nothing_over_a_standing_fault():
    rig = Rig(with_trips("on_fault = true"))
    rig.board["keypad"].inject("overtemperature")
    seen = ever_lit(rig)
    with pytest.raises(HardwareError, match="OVRTEMP"):
        rig.bench.apply()
    assert seen == set()
    assert [record.fault.name for record in rig.bench.faults()] == ["OVRTEMP", "TRIP"]
    assert "TRIP" in rig.bench.sample()[0].flags


def test_a_trip_lasts_until_the_user_turns_something_on_again():
    rig = tripped("keypad", "overtemperature", 0)
    rig.board.repair()
    rig.bench.recover(rig.bench.faults()[0])
    assert (lit(rig.board), bool(rig.bench.tripped)) == ({}, True)
    rig.bench.apply()
    assert (len(lit(rig.board)), rig.bench.tripped, rig.active_faults()) == (5, None, [])
    rig.board["backlight"].inject("hot")
    rig.bench.watch()
    assert lit(rig.board) == {}


@pytest.mark.parametrize("fault", [("buttons", "open", 1), ("backlight", "boost undervoltage", 0)])
def test_a_fault_that_only_a_retry_can_show_trips_again_before_other_lamps_light(fault):
    rig = tripped(*fault)
    seen = ever_lit(rig)
    rig.after_each_operation(lambda _: rig.clock.sleep(0.001))
    with pytest.raises(TripError):
        rig.bench.apply()
    assert (seen <= {fault[0]}, lit(rig.board)) == (True, {})
    rig.board.repair()
    rig.bench.apply()
    assert len(lit(rig.board)) == 5


def test_a_current_that_tripped_has_to_come_down_first():
    rig = Rig(with_trips('current = "90 mA"')).applied()
    rig.clock.sleep(1)
    rig.board["backlight"].store(0x02, 0x3B)  # another program sets 100 mA
    flags = [sample.flags for sample in rig.bench.monitor(seconds=1)]
    assert "TRIP" in flags[-1]
    with pytest.raises(TripError, match="set to 100 mA, above the 90 mA trip"):
        rig.bench.set("backlight", enable=True)
    rig.bench.set("backlight", iset="80 mA", enable=True)
    assert (list(lit(rig.board)), rig.bench.tripped) == (["backlight"], None)


def test_reading_logs_the_faults_and_writes_nothing():
    rig = Rig(with_trips("on_fault = true")).applied()
    rig.board["keypad"].inject("overtemperature")
    rig.board["backlight"].inject("open", 1)
    rig.bench.read()
    rig.bench.plans()
    assert (rig.writes(), rig.bench.tripped, rig.active_faults()) == ([], None, ["OUT1O", "OVRTEMP"])
    rig.bench.watch()
    assert lit(rig.board) == {}


def test_a_request_from_before_a_halt_lights_nothing():
    rig = Rig(cluster()).applied()
    with rig.bench.asking():
        rig.bench.off()
        assert not rig.bench.set_codes("backlight", {"enable": 1, "iset": 2})
        with pytest.raises(PreemptedError):
            rig.bench.apply()
    assert (lit(rig.board), rig.board["backlight"].registers[0x02]) == ({}, 0x12)


@pytest.mark.parametrize("dwell", ["0 s", "100 ms"])
def test_a_current_trip_is_watched_during_another_chips_sweep(dwell):
    rig = Rig(with_trips('current = "90 mA"')).applied()
    rig.board["backlight"]._mismatch[0] = 1.2
    result = elbench.sweep(rig.bench, "logo", "el1", 1, 7, dwell=dwell)
    assert (lit(rig.board), result.points, "Tripped" in result.stopped) == ({}, [], True)


@pytest.mark.parametrize(
    ("trips", "blind"),
    [
        ('current = "90 mA"', lambda board: setattr(board["backlight"], "silent", True)),
        ('boost = "36 V"', lambda board: board["backlight"].inject("ADC hangs")),
        ("on_fault = true", lambda board: setattr(board["buttons"], "silent", True)),
    ],
)
def test_a_blind_trip_is_logged_and_stops_a_sweep(trips, blind):
    rig = Rig(with_trips(trips)).applied()
    rig.after_each_operation(lambda _: rig.board["keypad"].applied[1] == 3 and blind(rig.board))
    result = elbench.sweep(rig.bench, "keypad", "el2_peak", "0 V", "150 V")
    assert (len(result.points), "cannot see" in result.stopped) == (3, True)
    assert (rig.active_faults(), rig.board["keypad"].applied[1]) == (["TRIP_BLIND"], 0x0C)


@pytest.mark.parametrize(
    ("chip", "trips"),
    [("MAX8831", 'current = "1 mA"'), ("HV856", 'boost = "9 V"'), ("HV856", "on_fault = 1")],
)
def test_a_trip_that_no_chip_can_fire_is_a_warning(chip, trips):
    assert any("can never fire" in each for each in loads(f"{text_of(chip)}[trips]\n{trips}").warnings)


class TestFsen:
    @pytest.mark.parametrize("settings", ["", 'dim_ext = false; ton1 = "0 us"; dis4 = true', "enable = true"])
    @pytest.mark.parametrize("milliamps", [25, 100])  # Table 1's least and most
    def test_all_off_fails_and_names_it(self, settings, milliamps):
        rig = Rig(single("MAX25014", settings)).applied()
        rig.dut.fsen_ma = milliamps
        rig.dut.inject("FSEN high")
        rig.clock.sleep(1)
        with pytest.raises(BenchError, match=r"^Not confirmed off: cut the power \(dut\)\n.*FSEN") as raised:
            rig.bench.off()
        assert rig.bench.states["dut"].lamps is Lamps.ON
        assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)
        rig.dut.repair()
        assert rig.bench.off().confirmed == ["dut"]

    def test_the_current_trips_once_although_ena_is_0(self):
        rig = Rig(with_trips('current = "90 mA"')).applied()
        rig.bench.set("backlight", enable=False)
        rig.board["backlight"].inject("FSEN high")
        last = list(rig.bench.monitor(seconds=3))[-1]
        assert (list(lit(rig.board)), rig.active_faults()) == (["backlight"], ["FSEN", "TRIP"])
        assert (last.flags, last.currents_ma) == (("FSEN", "TRIP"), pytest.approx([100] * 4, abs=3))
        assert len(rig.bench.fault_log.records) == 2
        with pytest.raises(TripError, match="still stands"):
            rig.bench.apply()

    def test_off_is_not_confirmed_without_a_conversion(self):
        rig = Rig(single("MAX25014", "enable = true")).applied()
        rig.dut.inject("ADC hangs")
        report = rig.bench.off()
        assert (report.confirmed, "FSEN" in report.sent["dut"]) == ([], True)


def test_all_off_covers_the_chips_that_their_id_identifies_and_no_other():
    board = Rig(cluster()).applied().board
    bench = elbench.connect(Setup(), board)
    bench.search_the_bus()
    assert bench.unlisted_lit["MAX14521E at 0x78"] == "EL1, EL2 at up to 242 Vpp"
    board["buttons"].registers[0x39] = 0x55
    bench = elbench.connect(Setup(), board)
    report = bench.off()
    assert sorted(lit(board)) == ["buttons", "logo", "telltales"]
    assert (len(report.confirmed), "perhaps a MAX7314" in report.summary) == (2, True)


def test_an_off_that_failed_is_sent_when_the_chip_answers_again():
    rig = Rig(cluster()).applied()
    rig.board["buttons"].silent = True
    with suppress(BenchError):
        rig.bench.off()
    assert rig.bench.states["buttons"].lamps is Lamps.UNKNOWN
    rig.board.repair()
    rig.clock.sleep(1.1)
    rig.bench.watch()
    assert lit(rig.board) == {}


def test_peaks_that_wait_for_the_update_command_prove_nothing():
    rig = Rig(single("MAX14521E", 'enable = true; el1_peak = "100 V"')).applied()
    rig.raw([0x06, 0x00])
    bench = elbench.connect(rig.bench.setup, rig.board)
    bench.read()
    assert (rig.dut.lit(), bench.states["dut"].lamps) == ({"EL1"}, Lamps.UNKNOWN)


def test_monitor_takes_up_a_chip_that_comes_back():
    setup = single("MAX25014", "enable = true")
    rig = Rig(setup.with_device(replace(setup.devices["dut"], name="other", address=0x6F, pins={}))).applied()
    late = set()
    with pytest.raises(BenchError, match="other"):
        for sample in rig.bench.monitor(seconds=3):
            rig.board["other"].silent = 0.2 < sample.time_s < 0.5
            late |= {sample.device} if sample.time_s > 2 else set()
    assert late == {"dut", "other"}


@pytest.mark.parametrize("error", [InputError("a", "b"), BenchError({"a": "b"}), TripError("a")])
def test_errors_pickle(error):
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))
