"""The panels' calculated pictures."""

import random

import pytest

from elbench.chips import CHIPS
from support.benches import randomised, single


def figures(chip, settings):
    device = single(chip, settings).devices["dut"]
    return device.chip.figures(device)


def peak(trace):
    return max(level for _, level in trace.points)


def first_time_at(trace, level):
    return next(time for time, found in trace.points if found >= level)


def test_only_the_highest_el_lamp_is_a_sine_and_the_others_are_clamped():
    waves, ramps = figures("MAX14521E", 'el1_peak = "150 V"; el2_peak = "72.58 V"; el2_ramp = "500 ms"')
    flat = [sum(level == peak(trace) for _, level in trace.points) for trace in waves.traces[:2]]
    assert [peak(trace) for trace in waves.traces] == pytest.approx([1, 15 / 31, 0, 0])
    assert (flat[0] <= 2, flat[1] > 40, waves.seconds) == (True, True, pytest.approx(2 / 50))
    assert first_time_at(ramps.traces[1], 0.48) == pytest.approx(0.5)


@pytest.mark.parametrize("level", range(8))
def test_hv856_drives_so_many_cycles_out_of_seven(level):
    (figure,) = figures("HV856", f"el2 = {level}")
    assert len({int(time * 500) for time, volts in figure.traces[1].points if volts}) == level


@pytest.mark.parametrize(
    ("unused", "degrees"), [("", 90), ("dis4 = true", 120), ("dis4 = true; dis3 = true", 180)]
)
def test_max25014s_phase_shift_follows_the_number_of_strings(unused, degrees):
    (figure,) = figures("MAX25014", f'dim_ext = false; ton2 = "10 %"; {unused}')
    assert first_time_at(figure.traces[1], 1) * 203 * 360 == pytest.approx(degrees)


def test_hybrid_dimming_lowers_the_current_first_and_then_chops():
    (figure,) = figures("MAX25014", 'dim_ext = false; hdim = true; hdim_thr = "25 %"; ton1 = "12.5 %"')
    rise, fall = [time for time, level in figure.traces[0].points if level][:2]
    assert (peak(figure.traces[0]), (fall - rise) * 203) == pytest.approx((0.25, 0.5), rel=1e-3)


def test_a_max8831_blink_shorter_than_its_ramp_never_gets_to_full():
    settings = 'led3_current = "5 mA"; led3_blink = true; led3_ramp_up = "512 ms"; led3_blink_on = '
    (short,), (long,) = (figures("MAX8831", f'{settings}"{time} ms"') for time in (256, 1024))
    assert peak(short.traces[2]) == pytest.approx(1.6 / 5, abs=0.04)  # 16 of its 32 steps
    assert first_time_at(long.traces[2], 1) == pytest.approx(0.512, abs=0.03)


@pytest.mark.parametrize("chip", [name for name in CHIPS if name != "MAX7314"])  # its picture is its panel
def test_any_settings_stay_inside_the_picture(chip):
    rng, device = random.Random(1), single(chip).devices["dut"]
    for _ in range(10):
        for figure in device.chip.figures(device := randomised(device, rng)):
            points = [point for n in range(len(figure.traces)) for point in figure.placed(n, 100, 100)]
            assert all(0 <= x <= 100.001 and 0 <= y <= 100 for x, y in points)
