"""What is on the wires, judged by sigrok's decoder, by pyftdi's own I2C master and by the timing tables."""

from itertools import pairwise

import pytest
from pyftdi.i2c import I2cController

import elbench
from elbench.adapters.base import Transfer
from elbench.adapters.ftdi import FtdiAdapter
from support.benches import CLUSTER_BYTES, CLUSTER_FRAME, cluster
from support.sigrok import sigrok_text

pytestmark = pytest.mark.both_drivers
PARTS = ["232h", "2232h"]
ANNOTATIONS = "i2c=start:repeat-start:stop:ack:nack:address-read:address-write:data-read:data-write"


@pytest.fixture
def sigrok(program, tmp_path):
    def decode(trace, decoder="i2c:scl=A:sda=B", annotations=ANNOTATIONS):
        output = sigrok_text(program("sigrok-cli"), tmp_path, trace, "-P", decoder, "-A", annotations)
        words = [line.split(": ", 1)[1] for line in output.splitlines()]
        return [word for word in words if word not in ("Read", "Write")]

    return decode


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize("speed", [100_000, 400_000])
def test_sigrok_decodes_a_write_a_read_and_a_nack(ftdi, sigrok, part, speed):
    usb_chip = ftdi(part)
    batch = [Transfer(0x78, b"\x02\x73"), Transfer(0x4D, b"\x39", 2), Transfer(0x11)]
    FtdiAdapter(usb_chip.url, speed, {}).run(batch)
    assert sigrok(usb_chip.engine.bus_trace) == [
        "Start", "Address write: 78", "ACK", "Data write: 02", "ACK", "Data write: 73", "ACK", "Stop",
        "Start", "Address write: 4D", "ACK", "Data write: 39", "ACK",
        "Start repeat", "Address read: 4D", "ACK", "Data read: 07", "ACK", "Data read: 0B", "NACK", "Stop",
        "Start", "Address write: 11", "NACK", "Stop",
    ]  # fmt: skip


@pytest.mark.parametrize("part", PARTS)
def test_sigrok_finds_the_whole_bench_on_the_wire(ftdi, sigrok, part):
    usb_chip = ftdi(part)
    with elbench.connect(cluster(), usb_chip.url) as bench:
        bench.apply()
    last_seen = {}
    for transfer in " ".join(sigrok(usb_chip.engine.bus_trace)).split("Stop")[:-1]:
        address, register, *_, value = (int(part.split()[0], 16) for part in transfer.split(": ")[1:])
        last_seen[address, register] = value
    for name, address in (("keypad", 0x78), ("telltales", 0x20), ("buttons", 0x4D), ("backlight", 0x69)):
        status_bits = {0x03: 0xF0} if name == "backlight" else {}
        seen = {r: last_seen[address, r] & ~status_bits.get(r, 0) for r in CLUSTER_BYTES[name]}
        assert seen == CLUSTER_BYTES[name]


def test_sigrok_reads_hv856s_frame_as_spi_would(ftdi, sigrok):
    usb_chip = ftdi()
    with elbench.connect(cluster(), usb_chip.url) as bench:
        bench.apply("logo")
    edges = sorted(
        (time, pin, level) for pin in ("C0", "C1") for time, level in usb_chip.engine.pin_trace[pin]
    )
    levels, trace = {"C0": True, "C1": True}, []
    for time, pin, level in edges:
        levels[pin] = level
        trace.append((time, levels["C0"], levels["C1"]))
    words = sigrok(trace, "spi:clk=A:mosi=B:cpol=1:cpha=1:wordsize=10", "spi=mosi-data")
    assert [int(word, 16) for word in words] == [int(CLUSTER_FRAME, 2)]
    rises = [time for time, pin, level in edges if pin == "C0" and level]
    assert min(later - earlier for earlier, later in pairwise(rises)) >= 1e-6  # 1 MHz at most


@pytest.mark.parametrize("part", PARTS)
def test_the_waveform_decodes_as_pyftdis_own_master_does(ftdi, sigrok, part):
    ours = ftdi(part)
    FtdiAdapter(ours.url, 400_000, {}).run([Transfer(0x69, b"\x02\x17"), Transfer(0x69, b"\x02", 1)])
    theirs = ftdi(part, driver="libusb")
    theirs.replug()
    controller = I2cController()
    from pyftdi.usbtools import UsbTools

    UsbTools.flush_cache()
    controller.configure(theirs.url, frequency=400_000)
    controller.get_port(0x69).write_to(0x02, b"\x17")
    assert controller.get_port(0x69).read_from(0x02, 1) == b"\x17"
    assert sigrok(ours.engine.bus_trace) == sigrok(theirs.engine.bus_trace)


def test_the_emulation_does_notice_a_master_that_fights_a_chip(ftdi):
    usb_chip = ftdi("2232h", driver="libusb")
    controller = I2cController()
    controller.configure(usb_chip.url, frequency=400_000)
    controller.get_port(0x69).read_from(0x00, 1)
    assert usb_chip.engine.fights


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize("speed", [100_000, 400_000])
def test_keeps_the_datasheets_times(ftdi, part, speed):
    usb_chip = ftdi(part)
    FtdiAdapter(usb_chip.url, speed, {}).run([Transfer(0x20, b"\x10\x5a"), Transfer(0x20, b"\x10", 2)] * 2)
    times = {
        name: [] for name in ("low", "high", "period", "start hold", "start setup", "stop setup", "free")
    }
    times["data setup"] = []
    rose = fell = started = stopped = data_changed = None
    for (_, was_scl, was_sda), (now, scl, sda) in pairwise(usb_chip.engine.bus_trace):
        if scl and not was_scl:
            times["low"].append(now - fell)
            times["data setup"].append(now - data_changed)
            times["period"] += [now - rose] if rose else []
            rose = now
        elif was_scl and not scl:
            times["high"] += [now - rose] if rose else []
            times["start hold"] += [now - started] if started else []
            fell, started = now, None
        elif scl and not sda:
            times["start setup"] += [now - rose] if rose else []
            times["free"] += [now - stopped] if stopped else []
            started, stopped = now, None
        elif scl:
            times["stop setup"].append(now - rose)
            stopped = now
        data_changed = now if sda != was_sda else data_changed
    shortest = {name: round(min(spans) * 1e6, 3) for name, spans in times.items()}
    # In µs: the strictest of the four chips' tables, and at 100 kHz the I2C specification's standard mode.
    names = ("low", "high", "start hold", "start setup", "stop setup", "free", "data setup", "period")
    needed = {400_000: (1.3, 0.7, 0.6, 0.6, 0.6, 1.3, 0.18, 2.5), 100_000: (4.7, 4, 4, 4.7, 4, 4.7, 0.25, 10)}
    margins = {name: shortest[name] / least for name, least in zip(names, needed[speed], strict=True)}
    assert min(margins.values()) > 1.07, margins
    assert margins["period"] < 1.4
