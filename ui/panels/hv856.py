"""HV856: three levels, and a way to find out how the chip latches."""

from PySide6.QtWidgets import QApplication, QLayout

from elbench.chips.hv856.table import CHANNELS

from ..state.device_view import DeviceView
from ..widgets.channels import Channels
from ..widgets.controls import Reasons, Toggle
from ..widgets.fader import Gang, UprightFader
from ..widgets.labels import note
from ..widgets.layouts import button, column, row
from ..widgets.picture import Picture
from .hv856_latch import LatchCheck


def build(view: DeviceView) -> QLayout:
    """Return the layout of an HV856's panel."""
    gang = Gang()
    lamps = (
        Channels(CHANNELS)
        .headings(view, "EL")
        .line("Level", lambda n: UprightFader(view, f"el{n}", gang=gang), grows=True)
        .line("", lambda n: gang.box(f"el{n}"), centred=True)
    )
    check = button(
        "Check the latch…",
        lambda: LatchCheck(view, QApplication.activeWindow()).show(),
        "The datasheet leaves open how a frame is latched. This finds out, with the lamps lit dimly",
    )
    layout = column(
        row(Toggle(view, "pwr_on", "Keep the converter running"), None, check),
        Reasons(view, "pwr_on"),
        note("Any level above 0 puts 210 Vpp on its lamp. The chip cannot be read: → marks what was sent."),
        lamps,
        Picture(view),
    )
    layout.setStretchFactor(lamps, 1)
    return layout
