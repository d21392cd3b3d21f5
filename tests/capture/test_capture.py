import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import elbench
from elbench.benchfile.reader import loads
from elbench.capture.importer import import_capture
from elbench.errors import InputError
from support.benches import CLUSTER, Rig, cluster
from support.firmware import run_against
from support.imports import only, said, settings_of
from support.sigrok import sigrok_text

# Each holds the Linux driver's [03 04] [12 03] [02 37]: hybrid dimming at 153 Hz and 80 mA.
LOGIC1 = """Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK
0.0010,0,0x6F,0x03,Write,ACK
0.0011,0,0x6F,0x04,Write,ACK
0.0014,1,0x50,0x00,Write,ACK
0.0017,2,0x6F,0x12,Write,ACK
0.0020,3,0x6F,0x03,Read,NAK
0.0023,4,0x6F,0x02,Write,ACK
0.0024,4,0x6F,0x37,Write,ACK
0.0027,,0x6F,,Write,NAK
0.0030,5,0x6F,0x02,Write,ACK
0.0031,5,0x6F,0x3F,Write,NAK
"""
LOGIC2 = 'name,type,start_time,duration,"ack","address","read","data"\n' + "".join(
    f'"I2C","start",1,0,,,,\n"I2C","address",1,0,{ack},0x6F,false,\n'
    + "".join(f'"I2C","data",1,0,{ack},,,{value}\n' for value in data)
    + '"I2C","stop",1,0,,,,\n'
    for ack, *data in [
        ("true", "0x03", "0x04"),
        ("true", "0x12", "0x03"),
        ("true", "0x02", "0x37"),
        ("false", "0x02", "0x3F"),
    ]
)
SCRIPT = """#!/bin/sh
# i2cset -y 1 0x6f 0x02 0x3f
ADDR=0x6f; export BUS="1"
echo i2cset -y 1 0x6f 0x02 0x3f
sudo /usr/sbin/i2cset -f -y $BUS ${ADDR} 0x03 4 b && i2ctransfer -y "$BUS" w2@$ADDR 022 \\
    0x03 w1 0x00 r1 2>/dev/null
i2cset -y -m 0x2f 1 111 2 0x27 || exit 1  # don't touch PSEN
"""
DUMP = """WARNING! This program can confuse your I2C bus, cause data loss and worse!
I will probe file /dev/i2c-1, address 0x6f, mode byte
Probe range limited to 0x02-0x12.
Continue? [Y/n]
     0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f    0123456789abcdef
00:       37 04 ff ff ff ff ff ff ff ff ff XX XX XX      7?.........XXX
10: 00 00 03                                           ..?
"""
LIST = "register,value\n0x03,0x04\n0x12,0x03\n0x02,0x37\n"


def script(address, *writes):
    return "".join(
        f"i2ctransfer -y 1 w{len(w.split())}@{address} 0x{w.replace(' ', ' 0x')}\n" for w in writes
    )


def assert_is_linux_setup(imported):
    device = only(imported)
    changed = {n: device.text(n) for n, code in device.codes.items() if code != device.chip.table.power_on[n]}
    assert changed == {"enable": "on", "iset": "80 mA", "dim_ext": "off", "hdim": "on", "fpwm": "153 Hz"}
    assert device.place == "MAX25014 at 0x6F"


SAVINGS = [
    str.encode,
    lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    lambda text: text.rstrip().encode("utf-16"),
    lambda text: f"Prüfstand 3\n\n{text}\n\n".encode("cp1252"),
]


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("text", [LOGIC1, LOGIC2, SCRIPT, DUMP, LIST], ids=range(5))
def test_each_format_is_detected_however_it_was_saved(take, text, saving):
    assert_is_linux_setup(take(saving(text), address=0x6F if text is LIST else None))


@pytest.mark.parametrize(
    "text",
    [
        LOGIC1.replace("0x6F,0x03,Read", "0xDF,0x03,Read").replace("0x6F", "0xDE").replace("0x50", "0xA0"),
        LOGIC1.replace(",", ";").replace(".", ",").replace("\n", "\n;;;;;\n"),
        re.sub(r"0x\w\w", lambda match: f"'{int(match[0], 16)}'", LOGIC1),
        re.sub(r"0x\w\w", r"? (\g<0>)", LOGIC1),
        re.sub(r"(?m)^([\d.]+),\d*", r"\1,0", LOGIC1),
        LOGIC1 + "0.0040,6,0x6",
        "\n".join(",".join(line.split(",")[::-1]) for line in LOGIC2.splitlines()),
        re.sub(r",+\n", "\n", LOGIC2.upper().replace('"', "")).replace(",", ";"),
        re.sub(" +", " ", DUMP),
        DUMP.replace(" ", "\u00a0"),
        "pi@pi:~ $ i2cdump -y -r 0x02-0x12 1 0x6f b\n" + DUMP.split("[Y/n]\n")[1],
        "root@imx8:~# i2cset -y 0 0x6f 3 4\nroot@imx8:~# i2cset -y 0 0xde 0x12 3\n$ i2cset -y 0 0x6f 2 0x37",
        "6F 03 04\n6f 12 03  SETTING\n6F 02 37",
        "Address;Register;Value\n111;3;4\n\n111;18;3\n111;2;55",
        "{0x6F, 0x03, 0x04}, // mode\n{0x6F, 0x12, 0b00000011},\n{0x6F, 02h, 37h},",
        'Name,Value (hex),Register,Device address\nIMODE,4,3,6f\nSETTING,3,12,6f\n"ISET, on",37,2,6f',
    ],
    ids=range(16),
)
def test_variants(take, text):
    assert_is_linux_setup(take(text))


def test_it_says_what_was_skipped_and_never_seen(take):
    notes = said(take(LOGIC1))
    assert "another part, at 0x50 (line 4)" in notes
    assert "0x6F that got a NACK (line 9, 2 times)" in notes
    assert "never seen, so left at power-on: registers 04 05 06 07 08 09 0A 0B 0C 13 1E" in notes


def test_the_decoded_list(take):
    lines = [" ".join(str(line).split()) for line in take(LOGIC1).transfers]
    assert lines[1] == "4 0x50 write [00] skipped: another part"
    assert lines[4] == "7 0x6F write [02 37] max25014: ISET: enable = on, psen = on, iset = 80 mA"


class TestPointerRules:
    def test_max7314_wraps_in_pairs_stays_put_and_runs_round(self, take):
        device = only(take(script("0x20", "07 11 22 33", "0E 10 C3", "17 AB CD")))
        image = device.chip.table.encode(device.codes)
        assert [image[r] for r in (0x06, 0x07, 0x0E, 0x0F, 0x17, 0x10)] == [
            0x22,
            0x33,
            0xC3,
            0x0C,
            0xAB,
            0xCD,
        ]

    def test_max14521e_reads_from_00_without_a_repeated_start(self, take):
        start = "Start\nAddress write: 78\nData write: 06\n{}\n"
        start += "Address read: 78\nData read: B2\nData read: 01\nStop\n"
        assert only(take(start.format("Stop\nStart"))).text("enable") == "on"
        assert only(take(start.format("Start repeat"))).text("el2_peak") == "4.839 V"

    @pytest.mark.parametrize(
        ("after", "forgotten"), [([], True), (["0A"], False), (["0A 00"], False), (["09 00 00"], False)]
    )
    def test_a_forgotten_update_is_imported_and_pointed_out(self, take, after, forgotten):
        imported = take(script("0x78", "04 04", "02 73", "06 F0", *after))
        assert [only(imported).text(name) for name in ("fsw", "fel", "el1_peak")] == [
            "1013 kHz",
            "181 Hz",
            "77.42 V",
        ]
        assert ("never follows the write in line 3" in said(imported)) == forgotten

    def test_words_and_fills(self, take):
        device = only(take("i2cset -y 1 0x4d 0x0b 0x7f56 w\ni2ctransfer -y 1 w4@0x4d 0x03 0x01+"))
        assert [device.text(n) for n in ("led1_current", "led2_current", "led3_ramp_up")] == [
            "15.15 mA",
            "25.25 mA",
            "512 ms",
        ]


def test_odd_drivers_are_imported_and_pointed_out(take):
    imported = take(script("0x78", "00 01", "0B 00", "03 08", "05 80", "01 81"))
    assert (only(imported).codes["shape"], only(imported).codes["enable"]) == (2, 1)
    for words in ("00 is read-only", "0B is not in the datasheet", "forbidden", "au1 to au4", "01 sets bits"):
        assert words in said(imported)


def test_a_script_is_never_run(take, tmp_path):
    touch = f"touch {tmp_path}/hit"
    imported = take(f"{SCRIPT}{touch}\nfor v in 1 2; do i2cset -y 1 0x6f 2 $({touch}); done\n")
    assert_is_linux_setup(imported)
    assert (not (tmp_path / "hit").exists(), "only known when it runs" in said(imported)) == (True, True)


def test_another_part_on_a_known_address_is_told_by_its_id(take):
    text = DUMP.replace("00:       37", "00: 68 00 37").replace("Probe range", "")
    with pytest.raises(InputError, match="ID 68 is not a MAX25014's"):
        take(text.replace("limited", ""))
    assert_is_linux_setup(take(text.replace("limited", ""), chip="max25014"))


def test_a_bench_lends_its_board_values(take):
    like = loads(CLUSTER.read_text("utf-8").replace("49.9", "40.2"))
    device = only(take(LIST, chip="MAX25014", like=like))
    assert (device.name, device.text("iset")) == ("backlight", "99.3 mA")


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (LIST, {}, "give --chip or --address"),
        (LIST, {"chip": "MAX2514"}, "did you mean MAX25014?"),
        (LIST, {"chip": "HV856"}, "has no I2C"),
        (
            LIST.replace("0x04", "0x104").replace("0x37", "on"),
            {},
            r"in.txt:2: 0x104 does not fit in 8 bits\n.*in.txt:4: expected",
        ),
        (LOGIC1.replace("0x12", "zz"), {}, "in.txt:5: 'zz' is not a number"),
        ("i2ctransfer -y 1 w3@0x69 2 0x37\n", {}, "in.txt:1: w3@0x69 has only 2 bytes"),
        ("i2cset -y 1 0x50 0 1\n", {}, "no settings of a chip"),
        (LOGIC2.replace("true", "yes", 1), {}, "in.txt:3: 'yes' is neither true nor false"),
        ("hello\n", {}, "format is not known"),
        ("", {}, "format is not known"),
        (CLUSTER.read_text("utf-8"), {}, "bench file already"),
        ("x" * 100_000, {}, "a line is over"),
    ],
    ids=range(12),
)
def test_errors(take, content, options, words):
    with pytest.raises(InputError, match=words.replace("?", r"\?")):
        take(content, **options)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(300 << 20)
    with pytest.raises(InputError, match="256 MiB"):
        import_capture(tmp_path / "big.csv")


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(
    st.sampled_from([LOGIC1, LOGIC2, SCRIPT, DUMP, LIST]),
    st.floats(0, 1),
    st.integers(0, 30),
    st.text("0x6f ,\n\"'$\\@w-=", max_size=6),
)
def test_any_damage_is_an_input_error_at_worst(take, text, place, length, patch):
    at = int(place * len(text))
    try:
        assert list(take(text[:at] + patch + text[at + length :], chip="MAX25014").transfers)
    except InputError as error:
        assert "in.txt" in str(error)


@pytest.mark.parametrize(
    "options",
    [[], ["--protocol-decoder-samplenum"], ["-A", "i2c=address-read:address-write:data-read:data-write"]],
)
def test_what_sigrok_makes_of_an_apply(take, ftdi, program, tmp_path, options):
    usb_chip = ftdi()
    with elbench.connect(cluster(), usb_chip.url) as bench:
        bench.apply()
    text = sigrok_text(
        program("sigrok-cli"), tmp_path, usb_chip.engine.bus_trace, "-P", "i2c:scl=A:sda=B", *options
    )
    assert settings_of(take(text).setup) == settings_of(cluster())


@pytest.mark.parametrize(("address", "options"), [("0x69", []), ("0x78", ["-r", "0x00-0x09"]), ("0x4d", [])])
def test_what_the_real_i2cdump_prints_is_known_by_its_id(take, program, i2c_tools, address, options):
    status, text = run_against(
        Rig(cluster()).applied(), [program("i2cdump"), "-y", "-a", *options, "7", address, "b"], **i2c_tools
    )
    assert status == 0
    assert settings_of(take(text).setup).items() <= settings_of(cluster()).items()
