"""MAX14521E: the lamps' frequency and shape, then each lamp's voltage and ramp."""

from PySide6.QtWidgets import QGridLayout, QLayout

from elbench.chips.max14521e.rules import audio_codes, audio_mode
from elbench.chips.max14521e.table import CHANNELS

from ..dialogs.power import switch_on
from ..state.device_view import DeviceView
from ..widgets.channels import Channels
from ..widgets.controls import Control, Reasons, Selector, Toggle
from ..widgets.fader import Fader, Gang, RowFader, StackedFader, UprightFader
from ..widgets.forms import combo
from ..widgets.labels import Text
from ..widgets.layouts import Fold, column, group, row
from ..widgets.picture import Picture


class AudioMode(Control):
    """FR_AM and the AU bits as one choice: set one by one, they pass through 150 V on every lamp."""

    def __init__(self, view: DeviceView) -> None:
        super().__init__(view, "fr_am")
        self.box = combo("audio", ["off", "amplitude", "frequency"], "off")
        self.box.textActivated.connect(self._choose)
        self.setLayout(row("AUX modulates", self.box, self.mark))
        self.bind(self.box)

    def show_code(self) -> None:
        self.box.setCurrentText(audio_mode(self.view.device))

    def _choose(self, mode: str) -> None:
        codes = audio_codes(self.view.device, mode)
        if mode == audio_mode(self.view.device.changed(codes)):
            self.view.edit(codes)
        else:
            self.view.session.refused.emit(
                "No lamp is in use: give one a voltage, or tick those that follow AUX"
            )
            self.show_code()


class OutputsOn(Toggle):
    """The enable bit's box, which can also bring back the file's voltages.

    All off leaves the peaks at 0 V, so after it the bit alone would light nothing.
    """

    def ticked(self, ticked: bool) -> None:
        view = self.view
        enable = {self.setting: 1}
        if ticked and not view.device.changed(enable).outputs_on and view.filed.changed(enable).outputs_on:
            self.show_code()
            switch_on(view.editor, view.name, self.window())
        else:
            super().ticked(ticked)


def _peak_fader(view: DeviceView, setting: str, gang: Gang) -> Fader:
    """Return a fader for a lamp's peak voltage, with the peak-to-peak voltage beside its code."""
    return UprightFader(view, setting, gang=gang, aside=lambda device: f"{2 * device.value(setting):.0f} Vpp")


def build(view: DeviceView) -> QLayout:
    """Return the layout of a MAX14521E's panel."""
    gang = Gang()
    lamps = (
        Channels(CHANNELS)
        .headings(view, "EL")
        .line("Peak", lambda n: _peak_fader(view, f"el{n}_peak", gang), grows=True)
        .line("", lambda n: gang.box(f"el{n}_peak"), centred=True)
        .line("Ramp", lambda n: StackedFader(view, f"el{n}_ramp"))
    )
    layout = column(_common_settings(view), lamps, Picture(view), _rare_settings(view))
    layout.setStretchFactor(lamps, 1)
    return layout


def _common_settings(view: DeviceView) -> QLayout:
    """Return the controls that all the lamps share: on and off, the slope and the two frequencies."""
    grid = QGridLayout()
    grid.setColumnStretch(2, 1)
    grid.addWidget(OutputsOn(view, "enable", "Outputs on"), 0, 0)
    grid.addWidget(Selector(view, "slope", "Slope"), 1, 0)
    for line, (setting, caption) in enumerate((("fel", "Lamp frequency"), ("fsw", "Boost frequency"))):
        grid.addWidget(Text(caption), line, 1)
        grid.addWidget(RowFader(view, setting), line, 2)
    return grid


def _rare_settings(view: DeviceView) -> Fold:
    return Fold(
        "Interference and audio",
        group(
            "Interference",
            row(
                Selector(view, "spread", "Spread spectrum"),
                Toggle(view, "damping", "Damp LX"),
                Selector(view, "shape", "Shape"),
                None,
            ),
        ),
        group(
            "Audio on AUX",
            row(
                AudioMode(view),
                "Lamps that follow AUX",
                *(Toggle(view, f"au{n}", f"EL{n}") for n in CHANNELS),
                None,
            ),
            row(
                Selector(view, "auxdiv", "Divide its frequency by"),
                Toggle(view, "no_sample", "No sampling"),
                None,
            ),
            Reasons(view, "auxdiv", "no_sample", "fel", *(f"el{n}_peak" for n in CHANNELS)),
        ),
    )
