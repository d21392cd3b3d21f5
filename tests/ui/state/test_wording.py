"""The core's messages, in the window's words."""

import pytest

from elbench.ui.state.wording import plain


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("tri.pins.sdi: pin C1 is taken by tri.sck", "tri, SDI pin: pin C1 is taken by tri.sck"),
        ('keypad.el1_peak = "1 A" is not in V', 'keypad, EL1 peak = "1 A" is not in V'),
        ("night.toml:4: keypad.el1_peak is too high", "night.toml:4: keypad.el1_peak is too high"),
        ("Wrote /tmp/dim_ext.csv", "Wrote /tmp/dim_ext.csv"),
    ],
)
def test_keys_become_words_except_in_a_files_errors(message, shown):
    assert plain(message) == shown
