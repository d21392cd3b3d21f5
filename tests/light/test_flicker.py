import pytest

from elbench.light.flicker import Flicker, flicker, flicker_text
from elbench.reporting.page import Report, render_report
from support.benches import single


def backlight(duty, more=""):
    return single(
        "MAX25014", "; ".join([*(f'ton{n} = "{duty} %"' for n in (1, 2, 3, 4)), "dim_ext = false", more])
    )


@pytest.mark.parametrize(
    ("hertz", "percent", "rank"),
    [
        (80, 0.7, 0),
        (80, 1.9, 1),
        (80, 2.1, 2),
        (203, 6.7, 0),
        (203, 16, 1),
        (203, 17, 2),
        (1220, 100, 2),
        (1401, 100, 1),
        (3001, 100, 0),
    ],
)
def test_the_classes_of_ieee_1789(hertz, percent, rank):
    assert Flicker(hertz, percent).rank == rank


@pytest.mark.parametrize(
    ("duty", "more", "percent"),
    [
        (50, "psen = false", 100),
        (100, "psen = false", 0),
        (50, "", 0),  # two of four strings are on at every moment
        (10, "", 100),
        (60, "", 20),  # two or three
        (90, "", 100 / 7),  # three or four
        (50, "dis4 = true", 100 / 3),  # one or two of three
        (10, "psen = false; hdim = true", 0),
        (0.02, "", 100),
    ],
)
def test_max25014s_strings_are_summed(duty, more, percent):
    assert flicker(backlight(duty, more).devices["dut"]) == Flicker(203, pytest.approx(percent))


@pytest.mark.parametrize(
    ("master", "intensity", "found"),
    [(8, 4, (32_000 / 240, 100)), (15, 4, (2000, 100)), (8, 16, (32_000 / 240, 0))],
)
def test_max7314(master, intensity, found):
    setup = single(
        "MAX7314", f'master = {master}; o16_intensity = {intensity}; p0_mode = "output"; p0_phase0 = "low"'
    )
    assert flicker(setup.devices["dut"]) == Flicker(*map(pytest.approx, found))


def test_it_is_labelled_and_says_what_would_help():
    text = flicker_text(backlight(60, "psen = false").devices["dut"])
    assert text == (
        "Flicker, calculated: 203 Hz, 100 % modulation. IEEE 1789: above the low-risk limit. "
        "Better with dimming at "
        "1401 Hz (low risk), or phase shift (20 %), or hybrid dimming down to 6.25 % (no observable effect)"
    )
    assert text in render_report(Report(backlight(60, "psen = false"), ""))
    assert flicker_text(single("MAX25014").devices["dut"]) == ""  # the DIM pin decides
