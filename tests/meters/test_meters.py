"""Real PyVISA, on a loopback socket, a pseudo-terminal and pyvisa-sim; and real programs."""

import csv
import io
import socket
import sys
from threading import Event

import pytest

from elbench.errors import MeterError
from elbench.meters.choice import MeterChoice
from elbench.meters.replies import printed_number, scpi_number
from support.benches import CLUSTER, lit, single, text_of
from support.instruments import lan_meter, serial_meter

SWEEP = ("sweep", CLUSTER, "keypad.el2_peak", "--from", "0 V", "--to", "10 V", "--dwell", "0")
#: A time-out that only guards against a hang.
PATIENT_S = 120
PATIENT = ("--meter-timeout", PATIENT_S)


def python(code):
    return f'"{sys.executable}" -c "{code}"'


@pytest.mark.parametrize(
    ("reply", "value"),
    [("+1.25000000E+01\r", 12.5), ("-3", -3), ("1.5E-3ADC,+12.5SECS", 0.0015), (":MEAS 7.5 V", 7.5)],
)
def test_scpi_replies(reply, value):
    assert scpi_number(reply) == value


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        ("+9.9E37", "overload"),
        ("-9.90000000E+37", "overload"),
        ("9.91E37", "no reading"),
        ("OVLD", "overload"),
        ("nan", "no number"),
        ("", "no number"),
        ('-113,"Undefined header"', "no number"),
        ("12,5", "no number"),
        ("ERR 5", "no number"),
        ("Keysight,34461A,1", "no number"),
    ],
)
def test_what_is_no_value_is_a_named_error(reply, words):
    with (
        lan_meter(lambda _: reply) as (resource, _),
        MeterChoice(resource, "READ?", timeout_s=PATIENT_S).open() as meter,
        pytest.raises(MeterError, match=words),
    ):
        meter.read()


@pytest.mark.parametrize(
    ("output", "value"),
    [
        ("41.5\n", 41.5),
        ("Meter v2.1\nLuminance: 1.2e2 cd/m2\n\n", 120),
        ("41,5 lx", 41.5),
        (" Result is XYZ: 95.1 100.2 108.9, Yxy: 100.2 0.31 0.33\nHit a key", 100.2),
        ("12:30:01 7.5", 7.5),
    ],
)
def test_a_programs_number(output, value):
    assert printed_number(output) == value


@pytest.mark.parametrize("output", ["", "1 2", "1,234", "12.5\nError 3", "inf", "9.9E37", "done"])
def test_a_programs_doubtful_output_is_refused(output):
    with pytest.raises(MeterError):
        printed_number(output)


def test_a_late_reply_is_not_taken_for_the_next_reading():
    replies, asked, late = iter([1, 2]), Event(), Event()

    def answer(_):
        reply = next(replies)
        asked.set()
        late.wait()
        return reply

    with (
        lan_meter(answer) as (resource, heard),
        MeterChoice(resource, "READ?", timeout_s=0.5).open() as meter,
    ):
        with pytest.raises(MeterError, match=r"timed out after 0\.5 s"):
            meter.read()
        asked.wait()
        late.set()
        meter._timeout_s = PATIENT_S  # the second reading may take as long as it needs
        assert (meter.read(), heard) == (2, [b"READ?\n"] * 2)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a pseudo-terminal")
def test_the_ls100_on_a_serial_port():
    import termios

    replies = iter(["OK00", "OK00,CcPM 1.234e+02", "ER10"])
    with (
        serial_meter(lambda _: next(replies)) as (port, heard, line),
        MeterChoice(port, "LS-100", timeout_s=PATIENT_S).open() as meter,
    ):
        assert (meter.read(), meter.unit, heard) == (123.4, "cd/m²", [b"MDS,04\r\n", b"MES\r\n"])
        assert termios.tcgetattr(line)[4] == termios.B4800
        with pytest.raises(MeterError, match="over range"):
            meter.read()


def test_pyvisa_sims_own_instrument(monkeypatch):
    monkeypatch.setenv("PYVISA_LIBRARY", "@sim")
    with MeterChoice("TCPIP0::localhost::inst0::INSTR", "?FREQ", timeout_s=PATIENT_S).open() as meter:
        assert meter.read() == 100


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("import sys; sys.exit('no probe')", "status 1: no probe"),
        ("print('hello')", "no number"),
        ("import time; time.sleep(600)", "timed out"),
    ],
)
def test_a_program_that_fails_is_named(code, words):
    timeout_s = 0.3 if "sleep" in code else PATIENT_S
    with (
        MeterChoice(command=python(code), timeout_s=timeout_s).open() as meter,
        pytest.raises(MeterError, match=words),
    ):
        meter.read()


def test_a_sweep_takes_the_reading_as_one_more_column(ftdi, cli):
    model = ftdi().board["keypad"]
    with lan_meter(lambda _: model.applied[1] & 0x1F) as (resource, _):
        run = cli(*SWEEP, "--apply", "--meter", resource, "--query", "READ?", "--unit", "lx", *PATIENT)
    assert [row["reading_lx"] for row in csv.DictReader(io.StringIO(run.out))] == ["0", "1", "2"]


def test_nothing_is_lit_for_a_meter_that_is_not_there(ftdi, cli):
    usb_chip = ftdi()
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        resource = f"TCPIP::127.0.0.1::{unused.getsockname()[1]}::SOCKET"
        run = cli(*SWEEP, "--apply", "--meter", resource, "--query", "READ?", "--meter-timeout", 1)
    assert (run.status, resource in run.err, lit(usb_chip.board)) == (3, True, {})


def test_an_overload_stops_a_sweep_and_the_setting_goes_back(ftdi, cli):
    model, replies = ftdi().board["keypad"], iter([1, 1, "9.9E37"])
    with lan_meter(lambda _: next(replies)) as (resource, _):
        run = cli(*SWEEP, "--apply", "--meter", resource, "--query", "READ?", *PATIENT)
    assert (run.status, "overload" in run.err, len(run.out.splitlines()), model.applied[1]) == (
        3,
        True,
        2,
        0x0C,
    )


def test_a_trip_does_not_wait_for_a_meter(ftdi, cli, tmp_path):
    settings = 'enable = true; el1_peak = "50 V"'
    (tmp_path / "b.toml").write_text(text_of("MAX14521E", settings) + "[trips]\non_fault = true\n")
    board = ftdi(setup=single("MAX14521E")).board

    def answer(_):
        return board["dut"].defects.add(("overtemperature", 0)) if board["dut"].applied[0] else 1

    with lan_meter(answer) as (resource, _):
        meter = ("--meter", resource, "--query", "READ?", "--meter-timeout", 3600)
        run = cli(
            "sweep", tmp_path / "b.toml", "dut.fel", "--from", "100 Hz", "--to", "200 Hz", "--apply", *meter
        )
    assert (run.status, "TRIP" in run.err, lit(board)) == (1, True, {})


@pytest.mark.parametrize(("chip", "device"), [("MAX25014", "dut"), ("HV856", "meter")])
def test_a_recording_takes_the_reading_with_or_without_an_adc(cli, tmp_path, chip, device):
    (tmp_path / "b.toml").write_text(text_of(chip))
    run = cli(
        "monitor",
        tmp_path / "b.toml",
        "-a",
        "sim://",
        "--samples",
        2,
        "--meter-command",
        python("print(41.5)"),
        *PATIENT,
    )
    assert [(row["device"], row["reading"]) for row in csv.DictReader(io.StringIO(run.out))] == [
        (device, "41.5")
    ] * 2
