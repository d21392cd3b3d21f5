"""An edit goes to the file and to the chip, and can be undone."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from elbench.bench.interlock.permits import NO_PERMIT, Permit
from elbench.devices.driver.chip import Chip, Device
from elbench.devices.judge import Found, as_edit, judge
from elbench.devices.rules import check_change, errors, refuse
from elbench.errors import InputError, TripError
from elbench.registers.table import Codes

from .session import Session
from .wording import label as setting_label

ByDevice = Mapping[str, Codes]


@dataclass(frozen=True)
class _Side:
    """Some settings before a step, or after it. The file and the chips need not have agreed."""

    filed: ByDevice
    sent: ByDevice

    def overlaid(self, other: "_Side") -> "_Side":
        def merge(under: ByDevice, over: ByDevice) -> ByDevice:
            return {name: {**under.get(name, {}), **over.get(name, {})} for name in {**under, **over}}

        return _Side(merge(self.filed, other.filed), merge(self.sent, other.sent))


class Editor(QObject):
    #: (device, what changed), for the plot's markers.
    sent = Signal(str, str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.history = QUndoStack(self)
        self._devices: dict[str, Chip] = {}
        session.document.opened.connect(self.history.clear)
        session.document.restructured.connect(self._forget_what_no_longer_fits)

    def edit(self, name: str, codes: Codes, gesture: object = None) -> None:
        """Edits with the same `gesture`, such as one drag, are one step. Raises InputError or TripError."""
        shown = self.session.shown(name)
        codes = shown.with_tied(codes)
        check_change(shown, shown.changed(codes))
        first = next(iter(codes))
        label = f"{name}, {setting_label(first)}" + (f" and {len(codes) - 1} more" if len(codes) > 1 else "")
        self._push(
            label, {name: self._for_file(shown, codes)}, {name: codes}, gesture, {name: self.session.permit}
        )

    def _judge(self, settings: ByDevice, permits: Mapping[str, Permit]) -> None:
        """Refuse now what the bench would, so that neither the file nor a chip takes a part of it."""
        session = self.session
        for name, codes in settings.items():
            state = session.state(name)
            if state is None or state.unavailable:
                continue
            found = Found(session.shown(name), self._on_chip(name), state.lost_settings)
            halt = str(permits[name].revoked_by or "")
            judge({name: as_edit(codes)}, {name: found}, session.document.setup.trips, halt)

    def recall(self, label: str, settings: ByDevice) -> None:
        """Give file and chips whole sets of settings. Raises InputError or TripError."""
        for name, codes in settings.items():
            filed = self.session.document.setup.devices[name]
            check_change(filed, filed.changed(codes))
        # It rests on the user's having turned the device on, so a halt since then keeps it off.
        permits = {name: state.lit_under for name in settings if (state := self.session.state(name))}
        self._push(label, settings, settings, None, permits)

    def take_from_chips(self, names: Iterable[str] = ()) -> None:
        """Raises InputError where a chip holds something that the file may not."""
        shown = [self.session.shown(name) for name in names or self.session.document.setup.devices]
        for device in shown:
            refuse(device, errors(device))
        self._push("the chips' settings", {device.name: device.codes for device in shown}, {}, None, {})

    def _for_file(self, shown: Device, codes: Codes) -> Codes:
        """The edit alone; or where that does not go with the rest of the file, all that is shown."""
        filed = self.session.document.setup.devices[shown.name]
        for candidate in (codes, {**shown.codes, **codes}):
            if {*errors(filed.changed(candidate))} <= {*errors(filed)}:
                return candidate
        return {}

    def _push(
        self, label: str, filed: ByDevice, sent: ByDevice, gesture: object, permits: Mapping[str, Permit]
    ) -> None:
        session = self.session
        session.require_idle()
        self._judge(sent, permits)
        sent = {name: codes for name, codes in sent.items() if session.reaches(name)}
        before = _Side(
            {name: _of(session.document.setup.devices[name], codes) for name, codes in filed.items()},
            {name: _of(self._on_chip(name), codes) for name, codes in sent.items()},
        )
        after = _Side(filed, sent)
        self.perform(after, permits)
        if session.off_is_pending:  # `before` is out of date, and going back to it would undo All off
            permits = dict.fromkeys(permits, NO_PERMIT)
        if before != after:
            self.history.push(_Step(self, label, before, after, gesture, permits))

    def _on_chip(self, name: str) -> Device:
        """What a write-only chip holds is unknown until it is sent; undo then goes back to dark."""
        shown = self.session.shown(name)
        unknown = not self.session.held(name) and not shown.chip.readable
        return (
            shown.changed({**shown.chip.table.power_on, **self.session.pending(name)}) if unknown else shown
        )

    def perform(self, side: _Side, permits: Mapping[str, Permit]) -> None:
        """Change the file, and send each device its codes under its own permit."""
        session, setup = self.session, self.session.document.setup
        for name, codes in side.filed.items():
            setup = setup.with_device(setup.devices[name].changed(codes))
        session.document.change(setup)
        for name, codes in side.sent.items():
            if not session.reaches(name):
                continue
            before, after = self._on_chip(name), session.shown(name).changed(codes)
            # Only what differs is sent: a bit that a fault has just cleared must not be set again.
            changes = {setting: code for setting, code in codes.items() if before.codes[setting] != code}
            if changes or not after.chip.readable:
                session.send(name, changes or codes, permits[name])
            self.sent.emit(name, _summary(after, changes))
        session.changed.emit()

    def _forget_what_no_longer_fits(self) -> None:
        devices = {name: d.chip for name, d in self.session.document.setup.devices.items()}
        if not self._devices.items() <= devices.items():
            self.history.clear()
        self._devices = devices


def _summary(device: Device, settings: Codes) -> str:
    texts = [
        f"{setting_label(name)} = {device.scale(name).entry_text(device.codes[name])}" for name in settings
    ]
    return "".join(texts[:1]) + (f" and {len(texts) - 1} more" if len(texts) > 1 else "")


def _of(device: Device, settings: Codes) -> Codes:
    return {name: device.codes[name] for name in settings}


class _Step(QUndoCommand):
    def __init__(
        self,
        editor: Editor,
        label: str,
        before: _Side,
        after: _Side,
        gesture: object,
        permits: Mapping[str, Permit],
    ) -> None:
        super().__init__(label.replace("&", "&&").replace("\n", " "))
        self._editor, self._before, self._after, self._gesture = editor, before, after, gesture
        self._permits = permits
        self._done_already = True

    def id(self) -> int:
        return 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Step) or self._gesture is None or other._gesture is not self._gesture:
            return False
        self._before, self._after = other._before.overlaid(self._before), self._after.overlaid(other._after)
        return True

    def undo(self) -> None:
        self._replay(self._before)

    def redo(self) -> None:
        if not self._done_already:
            self._replay(self._after)
        self._done_already = False

    def _replay(self, side: _Side) -> None:
        session = self._editor.session
        try:
            session.require_idle()
            self._editor.perform(side, self._permits)
        except (InputError, TripError) as error:  # a limit or a trip was set since
            session.problem.emit(str(error))
