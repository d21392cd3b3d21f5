"""MAX25014: current first, then each string's on-time."""

from PySide6.QtWidgets import QLayout

from elbench.chips.max25014.scales import FULL_ON
from elbench.chips.max25014.table import CHANNELS
from elbench.devices.driver.chip import Device
from elbench.registers.units import format_quantity

from ..state.device_view import DeviceView
from ..widgets.channels import Channels
from ..widgets.controls import Reasons, Selector, Toggle
from ..widgets.fader import Fader, Gang, RowFader, UprightFader
from ..widgets.labels import note
from ..widgets.layouts import Fold, column, group, row
from ..widgets.picture import FlickerLine, Picture

#: The caption of each fault mask.
_MASKS = {"omask": "Open", "sgmask": "Ground", "slmask": "LED short", "bstuvmask": "Boost", "otwmask": "Hot"}


def _on_time_fader(view: DeviceView, setting: str, gang: Gang) -> Fader:
    """Return a fader for a string's duty, with the on-time beside its code."""

    def on_time_text(device: Device) -> str:
        if device.codes[setting] == FULL_ON:
            return "always on"
        return format_quantity(device.value(setting), "s")

    return UprightFader(view, setting, gang=gang, aside=on_time_text)


def build(view: DeviceView) -> QLayout:
    """Return the layout of a MAX25014's panel."""
    gang = Gang()
    strings = (
        Channels(CHANNELS)
        .headings(view, "OUT")
        .line("Duty", lambda n: _on_time_fader(view, f"ton{n}", gang), grows=True)
        .line("", lambda n: gang.box(f"ton{n}"), centred=True)
    )
    layout = column(
        row(Toggle(view, "enable", "Outputs on"), RowFader(view, "iset", "Current")),
        row(
            Selector(view, "dim_ext", "Dim by", ("TON", "DIM pin")),
            Selector(view, "fpwm", "at"),
            Toggle(view, "hdim", "Hybrid"),
            Selector(view, "hdim_thr", "below"),
            None,
        ),
        strings,
        Reasons(view, *(f"ton{n}" for n in CHANNELS)),
        Picture(view),
        FlickerLine(view),
        _rare_settings(view),
    )
    layout.setStretchFactor(strings, 1)
    return layout


def _rare_settings(view: DeviceView) -> Fold:
    return Fold(
        "Strings, converter and fault masks",
        group(
            "Start-up",
            row("In use", *(Toggle(view, f"dis{n}", f"OUT{n}", on=0) for n in CHANNELS), None),
            row(
                Toggle(view, "psen", "Phase shift"),
                Toggle(view, "fast_ss", "Fast soft start"),
                Toggle(view, "cp_dis", "Charge pump", on=0),
                None,
            ),
            note("Changing one of these while the chip is on turns it off and on again."),
        ),
        group(
            "Converter",
            row(Toggle(view, "ss_off", "Spread spectrum", on=0), Selector(view, "ssl", "Width ±"), None),
            row(Selector(view, "ilim", "Current limit"), Selector(view, "uv_sel", "Stop below"), None),
        ),
        group(
            "Faults",
            row(Selector(view, "sldet", "Shorted LED above"), None),
            row("Keep off FLTB", *(Toggle(view, name, caption) for name, caption in _MASKS.items()), None),
        ),
    )
