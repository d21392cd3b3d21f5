"""A panel for each chip, in a module of the chip's name. Each has `build(view)`, which gives its layout."""

from PySide6.QtWidgets import QLayout

from ..state.device_view import DeviceView
from . import hv856, max7314, max8831, max14521e, max25014

_PANELS = {
    "hv856": hv856,
    "max7314": max7314,
    "max8831": max8831,
    "max14521e": max14521e,
    "max25014": max25014,
}


def build_panel(view: DeviceView) -> QLayout:
    """Return the layout of the controls for the device's chip."""
    layout: QLayout = _PANELS[view.device.chip.name.lower()].build(view)
    return layout
