import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from elbench.benchfile.reader import example, load, loads
from elbench.errors import InputError
from support.benches import CLUSTER, cluster

TEXT = CLUSTER.read_text("utf-8")


def refusal(text):
    with pytest.raises(InputError) as raised:
        loads(text, "night.toml")
    return raised.value.problems


def test_the_demo_has_all_five_chips_and_no_warning():
    assert len({device.chip.name for device in example().devices.values()}) == 5
    assert example().warnings == ()


def test_reports_what_was_rounded_and_what_misleads():
    setup = cluster()
    assert 'keypad.el2_peak = "60 V" is set to 58.06 V' in setup.rounded
    assert [warning.split(":")[0] for warning in setup.warnings] == ["backlight.ton3"]


def test_rounding_stays_below_a_limit():
    device = loads(TEXT.replace('"120 V"', '"130 V"')).devices["keypad"]
    assert device.codes["el1_peak"] == 26  # 125.8 V, although 130.6 V is nearer


@pytest.mark.parametrize(
    "saved",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-le"),
        TEXT.encode("utf-16-be"),
        TEXT.encode("cp1253"),
        TEXT.replace("µ", "u").replace("The EL", "表示").encode("cp932"),
        TEXT.replace("Ω", "ohm").encode("cp1252"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.rstrip().encode(),
        TEXT.replace(" = ", "\u00a0=\u00a0").encode(),
        TEXT.replace("MAX", "max").replace('"fast"', '"Fast"').replace('"D5"', '"adbus5"').encode(),
        re.sub(r"^(\w+) =", lambda match: f"{match[1].upper()} =", TEXT, flags=re.MULTILINE).encode(),
        TEXT.replace("[devices.", "[Devices.").replace(".settings]", ".Settings]").encode(),
        TEXT.replace("49.9 kΩ", "49k9").replace("80 mA", "0.08A").replace("15.15", "15,15").encode(),
        TEXT.replace("damping", "ENDAMP").replace("0x69", '"0x69"').replace('"120 V"', '"240 Vpp"').encode(),
    ],
    ids=lambda saved: str(len(saved)),
)
def test_a_file_as_people_save_it_reads_like_the_clean_one(tmp_path, saved):
    (tmp_path / "bench.toml").write_bytes(saved)
    assert load(tmp_path / "bench.toml") == cluster()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            '"80 mA"',
            '"130 mA"',
            'backlight.iset = "130 mA" is above 120 mA, the most that R_IREF = 49.9 kΩ allows',
        ),
        ('"80 mA"', '"101 mA"', "is above its limit of 100 mA"),
        ('"80 mA"', "80", "backlight.iset = 80 needs a unit"),
        ('"80 mA"', "80 mA", "Put the value in quotes"),
        ('"80 mA"', "“80 mA”", "plain quotes"),
        ('"80 mA"', "{ code = 16 }", "with N from 0 to 0x0F"),
        ('"80 mA"', "{ code = 15 }", "120 mA is above its limit"),
        ('"80 mA"', '["80 mA"]', "needs a unit"),
        ('"153 Hz"', '"1,220 Hz"', "write 1220 or 1.220"),
        ("dim_ext", "dimext", "backlight.dimext is not a setting of MAX25014; did you mean dim_ext?"),
        ("dis4 = true", "convert = true", "convert is not a setting"),
        ("dis4 = true", "dis4 = 2", "neither true nor false"),
        ("dis4 = true", "dis4 = True", "lower case"),
        ("dis4 = true", "DIM_EXT = true", "gives dim_ext a second time"),
        ("dis4 = true", "dim_ext = true", "given twice"),
        ('"fast"', '"fsat"', "did you mean fast?"),
        ("el1 = 7", "el1 = 8", "above 7/7"),
        ("el1 = 7", "el1 = 2.5", "not a whole number"),
        ("el1 = 7", "el1 = true", "not a whole number"),
        ("p0_intensity = 8", "p0_intensity = 0", "below 1/16"),
        ('"MAX8831"', '"MAX8813"', "did you mean MAX8831?"),
        ("0x69", "0xD2", "8-bit address; write the 7-bit one, 0x69"),
        ("0x69", "69", "write 0x69"),
        ("0x69", "0x68", "0x69, 0x6F"),
        ('"D6"', '"D5"', "pin D5 is taken by keypad.rb"),
        ('"D6"', '"D1"', "carries I2C"),
        ('{ sck = "C0", sdi = "C1" }', '{ sck = "C0" }', "needs an adapter pin for SDI"),
        ('{ rb = "D5" }', '"D5"', "has to be a table"),
        ('{ iset = "100 mA" }', '{ iset = "10 mA" }', "below 45 mA"),
        ('{ iset = "100 mA" }', "{ enable = true }", "cannot be a limit"),
        ("r6 =", "r8 =", "not a board value"),
        ("name =", "nmae =", "did you mean name?"),
        ("format = 1", "format = 2", "format 2 is newer"),
        ("format = 1", "format = true", "write format = 1"),
    ],
)
def test_an_error_names_file_line_setting_and_cause(old, new, message):
    text = TEXT.replace(old, new, 1)
    (problem,) = refusal(text)
    assert message in problem
    assert problem.startswith(f"night.toml:{TEXT[: TEXT.index(old)].count(chr(10)) + 1}: ")


def test_all_errors_come_at_once_in_the_files_order():
    problems = refusal(TEXT.replace('"80 mA"', '"8 A"').replace("el2 = 2", "el2 = 9").replace("fel", "fell"))
    assert [problem.split()[1] for problem in problems] == ["keypad.fell", "logo.el2", "backlight.iset"]


def test_two_devices_on_one_address():
    assert "0x4D is taken by buttons" in refusal(f'{TEXT}[devices.more]\nchip = "MAX8831"')[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "format is missing"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x81\x8d", "not a text file"),
        (b"format = 1\nx = " + b"[" * 100_000, "nests more than 32"),
        (b"format = 1\n" + b"a." * 100_000 + b"a = 1", "nests more than 32"),
        (b"format = 1\nx = " + b"9" * 10_000, "over 500 characters"),
        (b"#" * (5 << 20), "larger than 4 MiB"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_no_bench_file_is_refused(tmp_path, content, words):
    (tmp_path / "x.toml").write_bytes(content)
    with pytest.raises(InputError, match=words):
        load(tmp_path / "x.toml")


@given(st.data())
def test_any_damage_is_an_input_error_at_worst(data):
    lines = TEXT.split("\n")
    index = data.draw(st.sampled_from([n for n, line in enumerate(lines) if " = " in line]))
    values = [
        "[]",
        "{}",
        "-1",
        "1e400",
        "nan",
        "2024-01-01",
        '""',
        "[[1]]",
        "{ code = -1 }",
        '"-5 V"',
        "0x" + "F" * 5000,
    ]
    value = data.draw(st.sampled_from(values) | st.text(max_size=8))
    lines[index] = f"{lines[index].split(' = ')[0]} = {value}"
    try:
        assert len(loads("\n".join(lines)).devices) == 5
    except InputError as error:
        assert all(problem.startswith("bench.toml:") for problem in error.problems)
