import pytest

from elbench.benchfile.reader import loads
from elbench.errors import InputError
from support.benches import Rig, assert_cluster_is_programmed, cluster, lit, single, text_of, with_trips

BACKLIGHT = 'enable = true; dim_ext = false; iset = "80 mA"; ton1 = "1 ms"'
STRINGS = 'led1_enable = true; led2_enable = true; led1_current = "10.1 mA"'
KEYPAD = 'enable = true; el1_peak = "60 V"'
FAULTS = [
    *(("MAX25014", BACKLIGHT, "open", n, f"OUT{n}O") for n in (1, 2, 3, 4)),
    *(("MAX25014", BACKLIGHT, "short to ground", n, f"OUT{n}O") for n in (1, 2, 3, 4)),
    *(("MAX25014", BACKLIGHT, "shorted LED", n, f"OUT{n}SL") for n in (1, 2, 3, 4)),
    ("MAX25014", BACKLIGHT, "IREF out of range", 0, "IREFOOR"),
    ("MAX25014", BACKLIGHT, "boost undervoltage", 0, "BSTUV"),
    ("MAX25014", BACKLIGHT, "boost overvoltage", 0, "BSTOV"),
    ("MAX25014", BACKLIGHT, "hot", 0, "OTW"),
    ("MAX25014", BACKLIGHT, "overtemperature", 0, "OT OTW"),
    *(("MAX8831", f"led{n}_enable = true", "open", n, f"LED{n}_FAULT") for n in range(1, 6)),
    ("MAX8831", STRINGS, "short", 2, "LED2_FAULT"),
    ("MAX8831", STRINGS, "overvoltage", 0, "OVP"),
    ("MAX8831", STRINGS, "overtemperature", 0, "TSD"),
    ("MAX8831", STRINGS, "open diode", 0, "OSDD"),
    ("MAX14521E", KEYPAD, "overtemperature", 0, "OVRTEMP"),
]


def running(chip, settings, extra=""):
    rig = Rig(single(chip, settings, extra)).applied()
    watch(rig)
    return rig


def watch(rig, times=1):
    for _ in range(times):
        rig.clock.sleep(0.25)
        rig.bench.watch()


@pytest.mark.parametrize(("chip", "settings", "defect", "channel", "names"), FAULTS)
def test_each_fault_is_logged_once_and_recovers_only_when_asked(chip, settings, defect, channel, names):
    rig = running(chip, settings)
    healthy = lit(rig.board)
    rig.dut.inject(defect, channel)
    watch(rig, 5)
    records = rig.bench.fault_log.records
    assert [record.fault.name for record in records] == names.split()
    assert records[0].fault.channel == (channel or None)
    assert records[0].registers
    rig.dut.repair()
    watch(rig, 2)
    if records[0].active:
        assert lit(rig.board) != healthy
        rig.bench.recover(records[0])
    watch(rig)
    assert (lit(rig.board), rig.active_faults(), len(records)) == (healthy, [], len(names.split()))
    assert rig.bench.read() == rig.bench.setup


@pytest.mark.parametrize(
    ("register", "bits"),
    [
        (0x1B, ["OUT1O", "OUT2O", "OUT3O", "OUT4O"]),
        (0x1C, ["OUT1SG", "OUT2SG", "OUT3SG", "OUT4SG"]),
        (0x1D, ["OUT1SL", "OUT2SL", "OUT3SL", "OUT4SL"]),
        (0x1F, ["OT", "OTW", "HW_RST", "BSTOV", "BSTUV", "IREFOOR"]),
    ],
)
def test_max25014s_fault_bits_are_the_datasheets(register, bits):
    for bit, name in enumerate(bits):
        rig = running("MAX25014", BACKLIGHT)
        load = rig.dut.load
        rig.dut.load = lambda at, load=load, bit=bit: 1 << bit if at == register else load(at)
        watch(rig)
        assert rig.active_faults() == [name]


def test_bstuv_is_recovered_by_toggling_ena_and_not_en():
    rig = running("MAX25014", BACKLIGHT)
    rig.dut.inject("boost undervoltage")
    rig.dut.repair()
    watch(rig)
    rig.bench.recover(rig.bench.fault_log.records[0])
    assert rig.writes() == [[0x02, 0x17], [0x02, 0x37]]


def test_recovery_restores_the_live_edits_and_not_after_all_off():
    rig = running("MAX25014", BACKLIGHT)
    rig.bench.set("dut", iset="50 mA")
    for expected, between in ((0x31, lambda: None), (0x11, rig.bench.off)):
        rig.dut.inject("open", 1)
        rig.dut.repair()
        watch(rig)
        between()
        rig.bench.recover(rig.bench.fault_log.records[-1])
        assert rig.dut.registers[0x02] == expected


def test_recovery_without_the_pin_says_what_to_do_by_hand():
    rig = Rig(loads(text_of("MAX14521E", KEYPAD).replace('pins = { rb = "D5" }', ""))).applied()
    rig.dut.inject("overtemperature")
    with pytest.raises(InputError, match="Pulse RB low by hand"):
        rig.bench.recover(rig.bench.faults()[0])
    assert rig.writes() == []


def test_hw_rst_at_power_up_is_no_fault():
    assert Rig(single("MAX25014")).bench.faults() == []


@pytest.mark.parametrize("name", ["keypad", "telltales", "buttons", "backlight"])
def test_a_supply_dip_is_reported_and_restored_only_when_asked(name):
    rig = Rig(cluster()).applied()
    watch(rig)
    rig.board[name].supply_dip()
    watch(rig, 3)
    rig.bench.sample()
    (record,) = rig.bench.fault_log.records
    assert (record.device, record.fault.name) == (name, "HW_RST" if name == "backlight" else "RESET")
    assert name not in lit(rig.board)
    rig.bench.recover(record)
    rig.bench.sample()
    assert_cluster_is_programmed(rig.board)
    assert rig.active_faults() == []


def test_watching_a_healthy_max8831_never_reads_its_status():
    rig = running("MAX8831", STRINGS)
    watch(rig, 5)
    assert not {0x2D, 0x2E} & set(rig.reads())


def test_a_broken_max8831_string_is_read_once_and_stays_off():
    rig = running("MAX8831", STRINGS)
    rig.dut.inject("open", 2)
    watch(rig, 20)
    assert rig.reads().count(0x2D) == 1
    assert (rig.dut.starts[1], rig.dut.lit()) == (2, {"LED1"})
    assert rig.writes() == [[0x00, 0x01]]


def test_inspecting_after_all_off_leaves_a_faulted_string_off():
    rig = running("MAX8831", STRINGS)
    rig.dut.inject("open", 2)
    rig.clock.sleep(0.1)
    rig.bench.off()
    rig.dut.repair()
    assert [record.fault.name for record in rig.bench.faults()] == ["LED2_FAULT"]
    assert rig.dut.lit() == set()


def test_a_fault_keeps_the_last_seconds_of_readings_and_reaches_the_flags():
    rig = running("MAX25014", BACKLIGHT)
    before = list(rig.bench.monitor(seconds=5))
    rig.dut.inject("open", 2)
    (sample,) = rig.bench.sample()
    assert (sample.flags, sample.currents_ma[1]) == (("OUT2O",), None)
    (record,) = rig.bench.fault_log.records
    assert record.time_s - record.readings[0].time_s == pytest.approx(3, abs=0.05)
    assert record.readings[-1].currents_ma == before[-1].currents_ma


def test_fltb_follows_the_mask_and_an_unexplained_low_is_reported():
    rig = running("MAX25014", BACKLIGHT)
    rig.dut.inject("hot")
    watch(rig)
    assert rig.bench.states["dut"].pins == {"fltb": False}
    rig.bench.set("dut", otwmask=True)
    watch(rig)
    assert (rig.bench.states["dut"].pins, rig.active_faults()) == ({"fltb": True}, ["OTW"])
    rig.dut.repair()
    rig.board.drive("D7", False)
    watch(rig)
    assert rig.active_faults() == ["FLTB"]


def test_max7314s_input_changes_are_logged():
    rig = running("MAX7314", "")
    rig.dut.inject("input held low", 10)
    watch(rig, 2)
    rig.dut.repair()
    watch(rig)
    meanings = [record.fault.meaning for record in rig.bench.fault_log.records]
    assert meanings == ["Input P9 went low", "Input P9 went high"]


@pytest.mark.parametrize(
    ("chip", "settings", "words"),
    [
        ("MAX25014", f'{BACKLIGHT}; sldet = "off"', "SLDET is off"),
        ("MAX25014", f'{BACKLIGHT}; ton3 = "20 us"', "OUT3, in low-dim"),
        ("HV856", "", "cannot be read"),
    ],
)
def test_says_what_cannot_be_detected(chip, settings, words):
    assert any(words in spot for spot in running(chip, settings).bench.states["dut"].blind_spots)


class TestTrips:
    def rig(self, trips):
        rig = Rig(with_trips(trips)).applied()
        list(rig.bench.monitor(seconds=1))
        assert len(lit(rig.board)) == 5
        return rig

    @pytest.mark.parametrize(
        ("trips", "words"), [('current = "90 mA"', "above 90 mA"), ('boost = "28.5 V"', "28.5 V")]
    )
    def test_a_reading_past_its_trip_turns_everything_off(self, trips, words):
        rig = self.rig(trips)
        rig.board["backlight"].store(0x02, 0x3B)  # another program sets 100 mA
        list(rig.bench.monitor(seconds=1))
        (record,) = rig.bench.fault_log.records
        assert (lit(rig.board), record.fault.name) == ({}, "TRIP")
        assert words in record.fault.meaning

    def test_any_fault_but_not_an_input_change(self):
        rig = self.rig("on_fault = true")
        rig.board["telltales"].inject("input held low", 9)
        list(rig.bench.monitor(seconds=1))
        assert len(lit(rig.board)) == 5
        rig.board["buttons"].inject("open", 1)
        list(rig.bench.monitor(seconds=1))
        assert lit(rig.board) == {}

    def test_a_boost_trip_needs_the_divider(self):
        with pytest.raises(InputError, match="divider"):
            loads(text_of("MAX25014") + '[trips]\nboost = "30 V"')


def test_an_edit_does_not_restart_a_chip_that_a_fault_has_latched_off():
    rig = running("MAX25014", BACKLIGHT)
    rig.dut.inject("boost undervoltage")
    rig.dut.repair()
    with pytest.raises(InputError, match="which BSTUV has stopped"):
        rig.bench.set("dut", fast_ss=True)
    assert (rig.dut.lit(), rig.active_faults()) == (set(), ["BSTUV"])
