import pytest

from elbench.registers.units import OHM, BadValueError, format_quantity, parse_quantity


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("80 mA", "A", 0.08),
        ("0.08A", "A", 0.08),
        (" 80  MA ", "A", 0.08),
        ("22,4 mA", "A", 0.0224),
        ("0,125 A", "A", 0.125),
        ("80\u00a0mA", "A", 0.08),
        ("20 us", "s", 20e-6),
        ("20 \u00b5s", "s", 20e-6),
        ("20 \u03bcs", "s", 20e-6),
        ("5e-7 s", "s", 500e-9),
        ("1.6 MHz", "Hz", 1.6e6),
        ("1.6mhz", "Hz", 1.6e6),
        ("1600 KHZ", "Hz", 1.6e6),
        ("49.9 k\u2126", OHM, 49.9e3),
        ("49.9 kOhm", OHM, 49.9e3),
        ("49k9", OHM, 49.9e3),
        ("49.9k", OHM, 49.9e3),
        ("1M2", OHM, 1.2e6),
        ("470R", OHM, 470),
        ("±3 %", "%", 3),
    ],
)
def test_reads_quantities_as_people_type_them(text, unit, value):
    assert parse_quantity(text, unit) == (pytest.approx(value), unit)


@pytest.mark.parametrize(
    ("raw", "unit", "words"),
    [
        (80, "A", "needs a unit"),
        ("80", "A", "needs a unit"),
        ("80 mV", "A", "is not in A"),
        ("1,000 Hz", "Hz", "write 1000 or 1.000"),
        ("nan V", "V", "not a number"),
        ("inf V", "V", "not a number"),
        ("1e999 V", "V", "is not in V"),
        ("1 2 V", "V", "is not in V"),
        (True, "V", "needs a unit"),
    ],
)
def test_refuses_with_the_cause(raw, unit, words):
    with pytest.raises(BadValueError, match=words):
        parse_quantity(raw, unit)


def test_prints_with_a_chosen_or_the_best_prefix():
    assert format_quantity(1.6e6, "Hz", prefix="k") == "1600 kHz"
    assert format_quantity(20e-6, "s") == "20 µs"
