"""Shows what Apply would change, and asks before writing."""

from PySide6.QtWidgets import QWidget

from ..state.session import Session
from ..state.wording import label
from ..widgets.forms import Listing
from ..widgets.labels import Text
from ..widgets.layouts import button
from ..widgets.theme import warning_colour
from .base import Dialog


class Review(Dialog):
    """Lists the differences between the chips and the file, and what Apply would turn on."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent, "Apply the file to the chips")
        self._session = session
        self.listing = Listing("Differences", "Device", "Setting", "Chip now", "File")
        self.summary = Text(wrap=True)
        self.lighting = Text("", warning_colour, bold=True, wrap=True)
        self.apply = button("Apply", self._apply)
        self.lay_out(self.summary, self.listing, self.lighting, buttons=[self.apply], close="Not now")
        self.resize(600, 420)
        self._shown_rows: object = None
        session.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        session = self._session
        rows = [(each.device, label(each.setting), each.left, each.right) for each in session.differences()]
        if rows != self._shown_rows:
            self._shown_rows = rows
            self.listing.fill(rows)
        reached = [name for name in session.document.setup.devices if session.reaches(name)]
        self.summary.setText(self._summary_text(len(rows), reached))
        self.lighting.say(self._lighting_warning(reached))
        self.apply.setEnabled(bool(reached))

    def _summary_text(self, change_count: int, reached: list[str]) -> str:
        """Say how many settings would change, and which of the `reached` devices were not read."""
        if change_count:
            text = f"Settings that would change: {change_count}. Nothing has been written yet."
        else:
            text = "The chips that were read match the file."
        devices = self._session.document.setup.devices
        unread = [name for name in reached if devices[name].chip.readable and not self._session.held(name)]
        if unread:
            text += f" Not read, so not listed: {', '.join(unread)}."
        return text

    def _lighting_warning(self, reached: list[str]) -> str:
        """Name the `reached` devices on which Apply would turn an output on. Empty if there are none."""
        turned_on = []
        for name in reached:
            filed = self._session.document.setup.devices[name]
            held = self._session.held(name)
            already_on = held.outputs_on if held else set()
            if filed.outputs_on - already_on:
                turned_on.append(f"{name} ({filed.lit_text})")
        return f"⚠ This turns on: {'; '.join(turned_on)}" if turned_on else ""

    def _apply(self) -> None:
        self._session.apply()
        self.accept()
