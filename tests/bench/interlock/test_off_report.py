"""All off's report says no more than is known, and the worst first."""

import pickle

from elbench.bench.interlock.off_report import NotOffError, OffReport, cut_the_power

MIXED = OffReport(
    confirmed=["keypad", "buttons"],
    sent={"logo": "it cannot be read back"},
    failures={"backlight": "no answer"},
    untouched=["the part at 0x20"],
)
CLEAN = OffReport(["keypad"], {}, {})


def test_cut_the_power_names_the_devices_on_one_line():
    assert cut_the_power(["rear\n panel", "logo"]) == "Not confirmed off: cut the power (rear panel, logo)"


def test_cut_the_power_without_names_has_no_brackets():
    assert cut_the_power([]) == "Not confirmed off: cut the power"


def test_the_lines_begin_with_the_failures():
    assert MIXED.lines == [
        "Not confirmed off: cut the power (backlight)",
        "backlight: no answer",
        "keypad: off, confirmed",
        "buttons: off, confirmed",
        "logo: off was sent; it cannot be read back",
        "May still be on: the part at 0x20",
    ]


def test_without_a_failure_no_line_says_to_cut_the_power():
    assert CLEAN.lines == ["keypad: off, confirmed"]


def test_the_summary_has_the_same_order():
    assert MIXED.summary == (
        "Not confirmed off: cut the power (backlight). Confirmed off: keypad, buttons. "
        "Off sent, not confirmed: logo. May still be on: the part at 0x20"
    )


def test_the_summary_says_when_there_was_nothing_to_turn_off():
    assert OffReport([], {}, {}).summary == "No chip was found to turn off"


def test_a_chip_that_failed_is_not_summed_up_as_no_chip():
    assert OffReport([], {}, {"keypad": "no answer"}).summary == "Not confirmed off: cut the power (keypad)"


def test_a_trips_cause_comes_before_an_off_that_worked():
    assert CLEAN.after("Tripped") == "Tripped\nConfirmed off: keypad"


def test_a_trips_cause_comes_after_an_off_that_failed():
    assert MIXED.after("Tripped").splitlines() == [*MIXED.lines, "Tripped"]


def test_the_error_reads_as_the_report():
    error = NotOffError(MIXED)
    assert str(error).splitlines() == MIXED.lines
    assert error.failures == {"backlight": "no answer"}


def test_the_error_keeps_its_report_through_pickling():
    copy = pickle.loads(pickle.dumps(NotOffError(MIXED)))
    assert type(copy) is NotOffError
    assert copy.report == MIXED


def test_the_summary_lists_every_device_whose_off_was_only_sent():
    assert OffReport([], {"a": "why", "b": "why"}, {}).summary == "Off sent, not confirmed: a, b"
