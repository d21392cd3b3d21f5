"""The FTDI adapter, unmodified, under real pyftdi and pyusb."""

import errno
from dataclasses import replace
from types import SimpleNamespace

import pytest
import usb.backend.libusb1
from usb.core import USBError

import elbench
from elbench.adapters import usb_errors
from elbench.adapters.base import NACK, SDA_STUCK, GetPin, Reply, SetPin, Transfer
from elbench.adapters.ftdi import FtdiAdapter, list_ports
from elbench.adapters.usb_errors import explain
from elbench.errors import AdapterError, AdapterLostError, BenchError, InputError
from support.benches import assert_cluster_is_programmed, cluster, lit
from support.ftdi_usb import FtdiChip, plugged_in

pytestmark = pytest.mark.both_drivers
READ_ID = Transfer(0x4D, b"\x39", 1)


@pytest.mark.parametrize("part", ["232h", "2232h"])
@pytest.mark.parametrize("speed", [100_000, 400_000])
def test_programs_all_five_chips(ftdi, part, speed):
    usb_chip = ftdi(part)
    with elbench.connect(cluster(), usb_chip.url, speed_hz=speed) as bench:
        bench.apply()
    assert_cluster_is_programmed(usb_chip.board)
    assert usb_chip.engine.fights == []


def test_ft4232h_drives_hv856_on_its_d_pins(ftdi):
    setup = cluster()
    setup = setup.with_device(replace(setup.devices["logo"], pins={"sck": "D3", "sdi": "D7"}))
    setup = setup.with_device(replace(setup.devices["backlight"], pins={"en": "D4"}))
    usb_chip = ftdi("4232h", setup)
    with elbench.connect(setup, usb_chip.url) as bench:
        bench.apply()
    assert_cluster_is_programmed(usb_chip.board)
    assert usb_chip.engine.fights == []


def test_ft4232h_has_no_c_pins_and_serves_the_other_devices(ftdi):
    usb_chip = ftdi("4232h")
    with elbench.connect(cluster(), usb_chip.url) as bench, pytest.raises(BenchError) as raised:
        bench.apply()
    assert list(raised.value.failures) == ["logo"]
    assert "C0 for SCK" in str(raised.value)
    assert_cluster_is_programmed(usb_chip.board, without=["logo"])


@pytest.mark.parametrize("part", ["232h", "2232h"])
def test_control_pins_go_high_once_and_stay_so_past_the_end(ftdi, part):
    usb_chip = ftdi(part)
    with elbench.connect(cluster(), usb_chip.url) as bench:
        bench.apply()
        list(bench.monitor(samples=3))
        bench.faults()
        bench.off()
    levels = {pin: [level for _, level in trace] for pin, trace in usb_chip.engine.pin_trace.items()}
    assert levels["D4"] == levels["D5"] == levels["D6"] == [True]
    assert levels["D7"] == levels["D3"] == []
    assert levels["C0"][-1] is levels["C1"][-1] is True


def test_opening_again_changes_no_chip(ftdi):
    usb_chip = ftdi()
    with elbench.connect(cluster(), usb_chip.url) as bench:
        bench.apply()
    usb_chip.transfers.clear()
    with elbench.connect(cluster(), usb_chip.url) as bench:
        bench.read()
    assert usb_chip.writes() == []
    assert_cluster_is_programmed(usb_chip.board)


def test_a_batch_is_one_round_trip_that_does_not_wait_for_the_latency_timer(ftdi):
    usb_chip = ftdi()
    adapter = FtdiAdapter(usb_chip.url, 400_000, {})
    usb_chip.round_trips = usb_chip.latency_waits = 0
    replies = adapter.run(
        [READ_ID, Transfer(0x11, b"\x00"), SetPin("C5", False), GetPin("C5"), GetPin("D3")] * 8
    )
    assert replies == [Reply(b"\x07"), NACK, Reply(), Reply(b"\x00"), Reply(b"\x01")] * 8
    assert (usb_chip.round_trips, usb_chip.latency_waits) == (1, 0)


def test_a_nacked_write_is_not_retried(ftdi):
    usb_chip = ftdi()
    FtdiAdapter(usb_chip.url, 400_000, {}).run([Transfer(0x11, b"\x01\x02")])
    assert [address for address, *_ in usb_chip.transfers] == [0x11]


@pytest.mark.parametrize("part", ["232h", "2232h"])
def test_reads_several_bytes_and_reads_without_a_pointer(ftdi, part):
    adapter = FtdiAdapter(ftdi(part).url, 400_000, {})
    assert adapter.run([Transfer(0x4D, b"\x39", 2), Transfer(0x78, read=1)]) == [
        Reply(b"\x07\x0b"),
        Reply(b"\xb2"),
    ]


def test_a_batch_larger_than_the_fifo_is_split(ftdi):
    adapter = FtdiAdapter(ftdi().url, 400_000, {})
    assert adapter.run([READ_ID] * 300) == [Reply(b"\x07")] * 300


def test_a_short_reply_is_an_error_and_shifts_no_later_data(ftdi):
    usb_chip = ftdi()
    adapter = FtdiAdapter(usb_chip.url, 400_000, {"D4": True})
    usb_chip.late_bytes = 3
    with pytest.raises(AdapterError, match="sent 3 of 6 bytes"):
        adapter.run([READ_ID])
    assert adapter.run([Transfer(0x78, b"\x00", 1), READ_ID]) == [Reply(b"\xb2"), Reply(b"\x07")]
    assert [level for _, level in usb_chip.engine.pin_trace["D4"]] == [True]


def test_stale_engine_state_is_set_anew(ftdi):
    usb_chip = ftdi()
    engine = usb_chip.engine
    engine.adaptive = engine.loopback = True
    engine.divisor, engine.drive_zero = 999, 0xFFFF
    assert FtdiAdapter(usb_chip.url, 400_000, {}).run([READ_ID]) == [Reply(b"\x07")]
    assert (engine.clock_hz, engine.three_phase, engine.loopback, engine.drive_zero) == (
        pytest.approx(1 / 1.8e-6),
        True,
        False,
        7,
    )


def test_a_chip_that_holds_sda_is_clocked_free(ftdi):
    usb_chip = ftdi()
    adapter = FtdiAdapter(usb_chip.url, 400_000, {})
    usb_chip.engine.targets.hang_mid_read(zeros=5)
    assert adapter.run([Transfer(0x4D, b"\x0b\x7f")]) == [SDA_STUCK]
    assert adapter.run([READ_ID]) == [Reply(b"\x07")]
    assert lit(usb_chip.board) == {}


def test_sda_shorted_low_is_not_taken_for_acknowledgement(ftdi):
    usb_chip = ftdi("2232h")
    usb_chip.board.sda_stuck = True
    with pytest.raises(AdapterError, match="SDA is stuck low"):
        elbench.scan(usb_chip.url)
    assert usb_chip.engine.fights == []


def test_missing_pull_ups_are_named(ftdi):
    usb_chip = ftdi()
    usb_chip.engine.has_pull_ups = False
    with pytest.raises(AdapterError, match="pull-up"):
        elbench.scan(usb_chip.url)


def test_d1_and_d2_not_joined_is_among_the_named_causes(ftdi, cli):
    ftdi().engine.sda_joined = False
    assert "D1 and D2 are joined" in cli("scan").err


def test_an_unplugged_adapter_is_lost_and_opens_again(ftdi):
    usb_chip = ftdi()
    adapter = FtdiAdapter(usb_chip.url, 400_000, {})
    usb_chip.unplug()
    with pytest.raises(AdapterLostError, match="not plugged in"):
        adapter.run([READ_ID])
    adapter.close()
    assert list_ports() == []
    usb_chip.replug()
    assert FtdiAdapter(usb_chip.url, 400_000, {}).run([READ_ID]) == [Reply(b"\x07")]


def test_lists_only_ports_with_an_mpsse(ftdi):
    ftdi("4232h")
    assert [url[-2:] for url, _ in list_ports()] == ["/1", "/2"]
    with pytest.raises(AdapterError, match="port 1 or 2"):
        FtdiAdapter("ftdi://ftdi:4232h/3", 400_000, {})


def test_several_adapters_are_listed_and_none_is_guessed(ftdi, driver):
    board = ftdi().board
    chips = FtdiChip(board, "232h", "AAA", driver), FtdiChip(board, "232h", "BBB", driver)
    with plugged_in(*chips), pytest.raises(InputError, match=r"(?s)AAA.*BBB.*sim://"):
        elbench.connect(cluster())


def test_a_question_mark_url_lists_instead_of_exiting(ftdi):
    ftdi()
    with pytest.raises(InputError, match="ftdi://ftdi:232h:FT1/1"):
        elbench.scan("ftdi:///?")


@pytest.mark.parametrize(
    ("attribute", "error", "words"),
    [
        (
            "open_error",
            USBError("Access denied (insufficient permissions)", errno=errno.EACCES),
            "no permission",
        ),
        ("claim_error", USBError("Resource busy", errno=errno.EBUSY), "another program"),
    ],
)
def test_open_failures_name_cause_and_cure(ftdi, monkeypatch, attribute, error, words):
    monkeypatch.setattr(usb_errors, "sys", SimpleNamespace(platform="linux"))
    usb_chip = ftdi(driver="libusb")
    setattr(usb_chip, attribute, error)
    with pytest.raises(AdapterError, match=words):
        elbench.connect(cluster(), usb_chip.url)


def test_no_libusb_is_named(monkeypatch):
    monkeypatch.setattr(usb.backend.libusb1, "get_backend", lambda *args, **kwargs: None)
    with pytest.raises(AdapterError, match="libusb was not found"):
        elbench.scan("ftdi://ftdi:232h/1")


@pytest.mark.parametrize(
    ("platform", "cure"), [("linux", "udev"), ("win32", "Zadig"), ("darwin", "serial port")]
)
def test_the_cure_fits_the_system(platform, cure):
    assert cure in explain(ValueError("The device has no langid"), platform)
