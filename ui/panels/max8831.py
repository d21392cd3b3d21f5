"""MAX8831: five strings, each with its current, ramps and blink."""

from collections.abc import Callable

from PySide6.QtWidgets import QLayout, QWidget

from elbench.chips.max8831.table import BLINKERS, CHANNELS

from ..state.device_view import DeviceView
from ..widgets.channels import Channels
from ..widgets.controls import Selector, Toggle
from ..widgets.fader import Gang, UprightFader
from ..widgets.layouts import column
from ..widgets.picture import Picture


def build(view: DeviceView) -> QLayout:
    """Return the layout of a MAX8831's panel."""

    def blinker_selectors(part: str) -> Callable[[int], QWidget | None]:
        """Return what makes a row's selectors, for a setting that only the strings that blink have."""
        return lambda n: Selector(view, f"led{n}_{part}") if n in BLINKERS else None

    gang = Gang()
    strings = (
        Channels(CHANNELS)
        .headings(view, "LED")
        .line("", lambda n: Toggle(view, f"led{n}_enable", "On"), centred=True)
        .line("Current", lambda n: UprightFader(view, f"led{n}_current", gang=gang), grows=True)
        .line("", lambda n: gang.box(f"led{n}_current"), centred=True)
        .line("Ramp up", lambda n: Selector(view, f"led{n}_ramp_up"))
        .line("down", lambda n: Selector(view, f"led{n}_ramp_down"))
        .line("Blink", lambda n: Toggle(view, f"led{n}_blink", "") if n in BLINKERS else None, centred=True)
        .line("lit for", blinker_selectors("blink_on"))
        .line("dark for", blinker_selectors("blink_off"))
        .line("Supply", blinker_selectors("supply"))
    )
    layout = column(strings, Picture(view))
    layout.setStretchFactor(strings, 1)
    return layout
