import json
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from elbench.benchfile.reader import load, loads
from elbench.benchfile.writer import dumps
from elbench.errors import InputError
from elbench.light.ladder import Ladder
from elbench.light.laws import law_named
from elbench.light.response import fit
from elbench.light.tables import TablePlan
from elbench.reporting.page import Report, render_report
from support.benches import CLUSTER, Rig, cluster, single

DIMMED = [
    "backlight.ton1",
    "backlight.iset",
    "keypad.el1_peak",
    "logo.el1",
    "buttons.led3_current",
    "telltales.p0_intensity",
    "telltales.master",
]


def table(dimmed, law="cie", levels=16, lowest=None, top=None):
    device, settings = dimmed.split(".")
    return TablePlan(
        Ladder.of(cluster().devices[device], settings.split(","), top), law_named(law), levels, lowest
    ).table()


@pytest.mark.parametrize(
    ("law", "levels", "level", "percent"),
    [
        ("cie", 101, 50, 18.42),
        ("cie", 101, 8, 0.886),
        ("dali", 255, 1, 0.1),
        ("dali", 255, 85, 0.991),
        ("dali", 255, 128, 3.206),
        ("dali", 255, 200, 22.892),
        ("Gamma: 2,0", 11, 3, 9),
        ("linear", 5, 1, 25),
    ],
)
def test_the_laws_published_values(law, levels, level, percent):
    targets = law_named(law).targets(levels)
    assert (targets[0], 100 * targets[level], targets[-1]) == (0, pytest.approx(percent, rel=6e-4), 1)


@given(st.sampled_from(DIMMED), st.sampled_from(["cie", "dali", "linear", "gamma:2.8"]), st.integers(2, 12))
def test_on_the_models_level_0_is_dark_the_rest_rise_and_the_top_is_the_files(dimmed, law, levels):
    name, rig = dimmed.split(".")[0], Rig(cluster()).applied()
    filed, found = rig.bench.setup.devices[name], table(dimmed, law, levels)
    lamp, glows = Ladder.of(filed, found.settings).lamps[0], []
    for level in found.levels:
        rig.bench.set_codes(name, {**level.codes, **({"led3_blink": 0} if name == "buttons" else {})})
        rig.clock.sleep(3)
        glows.append(rig.board[name].glow()[lamp])
    assert (glows[0], filed.changed(found.levels[-1].codes)) == (0, filed)
    assert all(a <= b for a, b in pairwise(glows))
    assert all(level.expected > 0 for level in found.levels[1:])


def test_from_and_to_are_the_ends_and_strings_keep_their_proportion():
    levels = table("backlight.ton1", "linear", 5, "100 µs", "400 µs").levels
    assert [level.codes for level in levels] == [{"ton1": ticks} for ticks in (0, 2000, 4000, 6000, 8000)]
    both = table("backlight.ton2,ton3", "linear", 3).levels
    assert [level.codes for level in both[1:]] == [
        {"ton2": 10_000, "ton3": 200},
        {"ton2": 20_000, "ton3": 400},
    ]


def test_too_few_codes_are_counted():
    # Sevenths: the first step is from dark to 1/7, which is L* 44.6.
    assert (
        "only 8 of 256 levels are distinct. The worst step is 44.64 L*"
        in table("logo.el1", levels=256).notes[1]
    )


def test_an_inverted_port_dims_the_other_way_round():
    device = single(
        "MAX7314", 'master = 15; global_intensity = false; p0_mode = "output"; p0_intensity = 8'
    ).devices["dut"]
    levels = TablePlan(Ladder.of(device, ["p0_intensity"]), law_named("linear"), 3).table().levels
    assert [level.codes["p0_intensity"] for level in levels] == [15, 11, 7]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["backlight.fpwm"], "no brightness"),
        (["backlight.tonn1"], "did you mean ton1"),
        (["backlight"], "DEVICE.SETTING"),
        (["backlight.iset,ton1"], "same lamp"),
        (["backlight.ton4"], "OUT4 is disabled"),
        (["keypad.el3_peak"], "no light"),
        (["backlight.iset", "--to", "120 mA"], "limit"),
        (["backlight.ton2", "--from", "2 ms"], "less than the top"),
        (["backlight.ton1", "--law", "gamma"], "exponent"),
        (["backlight.ton1", "--law", "srgb"], "no dimming law"),
        (["backlight.ton1", "--levels", "1"], "2 to 4096"),
        (["backlight.ton1", "--meter", "sim"], "only sees the simulator"),
        (["backlight.ton1", "--meter", "TCPIP::127.0.0.1::1::SOCKET"], "needs a query"),
        (["backlight.ton1", "--trim", "adc", "-a", "sim://"], "a setting for each"),
        (["buttons.led3_current", "--meter", "sim", "-a", "sim://"], "steady light"),
    ],
)
def test_bad_input_is_named(cli, arguments, words):
    run = cli("curve", CLUSTER, *arguments)
    assert (run.status, words in run.err, run.out) == (2, True, "")


def test_the_command_needs_no_hardware_and_says_that_it_is_not_calibrated(cli):
    run = cli("curve", CLUSTER, "backlight.ton2", "--law", "linear", "--levels", 3, "--json")
    assert json.loads(run.out)["levels"][:2] == [
        {"level": 0, "target": 0.0, "expected": 0.0, "codes": {"ton2": 0}},
        {"level": 1, "target": 0.5, "expected": 0.5, "codes": {"ton2": 10_000}},
    ]
    assert "Not calibrated" in run.err


@pytest.mark.parametrize(
    ("readings", "words"),
    [
        ([5, 5.001, 4.999, 5], "does not see"),
        ([0, 50, 30, 80], "not monotonic"),
        ([90, 60, 30, 10], "not monotonic"),
        ([0, 99, 100, 100], "stops rising"),
    ],
)
def test_readings_of_no_use_are_refused(readings, words):
    with pytest.raises(InputError, match=words):
        fit([(n / 3, reading) for n, reading in enumerate(readings)])


class TestFromASweep:
    @pytest.fixture
    def path(self, tmp_path):
        """Light as the square of the voltage, in a room of 3 lx, as a German spreadsheet saves it."""
        rows = [f"{3 + code**2} lx;{150 * code / 31:.4f}".replace(".", ",") for code in range(32)]
        (tmp_path / "s.csv").write_text("\r\n".join(["Reading;el1_peak_v", *rows]), "utf-16")
        return tmp_path / "s.csv"

    def test_it_inverts_the_response(self, cli, path):
        run = cli(
            "curve",
            CLUSTER,
            "keypad.el1_peak",
            "--law",
            "gamma:2",
            "--levels",
            6,
            "--measured",
            path,
            "--json",
        )
        assert [level["codes"]["el1_peak"] for level in json.loads(run.out)["levels"]] == [
            0,
            5,
            10,
            15,
            20,
            25,
        ]

    def test_one_of_another_setting_or_too_short_is_refused(self, cli, path):
        assert "needs one of el2_peak_v" in cli("curve", CLUSTER, "keypad.el2_peak", "--measured", path).err
        path.write_text("el1_peak_v,reading\n0,1\n20,2\n40,5\n")
        assert "only goes to 32 %" in cli("curve", CLUSTER, "keypad.el1_peak", "--measured", path).err


class TestInTheFile:
    @pytest.fixture
    def saved(self, cli, tmp_path):
        path = tmp_path / "b.toml"
        path.write_bytes(CLUSTER.read_bytes())
        assert cli("curve", path, "backlight.ton1", "--levels", 40, "--save", "<night>").status == 0
        return load(path)

    def test_it_reads_back_and_leaves_the_rest_alone(self, saved):
        assert saved.curves == {"<night>": table("backlight.ton1", levels=40)}
        assert (saved.source.startswith(cluster().source), saved.warnings) == (True, cluster().warnings)
        assert "Dimming table &lt;night&gt;" in render_report(Report(saved, ""))

    def test_it_follows_a_rename_and_goes_with_its_device(self, saved):
        renamed = saved.with_device(replace(saved.devices["backlight"], name="lcd"), replacing="backlight")
        assert loads(dumps(renamed)).curves["<night>"].device == "lcd"
        assert "curves" not in dumps(saved.without_device("backlight"))

    @pytest.mark.parametrize(
        ("old", "new", "words"),
        [
            ('iset = "80 mA"', 'iset = "60 mA"', "iset was 80 mA, and is 60 mA"),
            ('"153 Hz"', '"610 Hz"', "fpwm was 153 Hz"),
        ],
    )
    def test_it_warns_of_a_change_under_it(self, saved, old, new, words):
        assert any(words in each for each in loads(saved.source.replace(old, new, 1)).warnings)

    @pytest.mark.parametrize(
        ("old", "new", "words"),
        [
            ('device = "backlight"', 'device = "back"', "not a device here"),
            ("  0, ", "  999999, ", "no code of ton1 at level 0"),
            ("  0, ", "  ", "list of 40 codes"),
            ('law = "cie"', "", "lacks law"),
            ("  0.0, ", '  "x", ', "numbers only"),
        ],
    )
    def test_damage_is_named(self, saved, old, new, words):
        with pytest.raises(InputError, match=words):
            loads(saved.source.replace(old, new, 1))
