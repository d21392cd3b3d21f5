"""An edit goes to the file and to the chip, and can be undone."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from elbench.bench.interlock.permits import NO_PERMIT, Permit
from elbench.devices.driver.chip import Chip, Device
from elbench.devices.judge import Found, as_edit, judge, refuse_under_a_standing_cause
from elbench.devices.rules import check_change, errors, refuse
from elbench.errors import InputError, TripError
from elbench.registers.table import Codes

from .session import Session
from .wording import label as setting_label

ByDevice = Mapping[str, Codes]


@dataclass(frozen=True)
class _Settings:
    """Some settings before an undo step, or after it. The file and the chips need not have agreed."""

    #: The codes in the file.
    filed: ByDevice
    #: The codes on the chips.
    sent: ByDevice

    def overlaid(self, other: "_Settings") -> "_Settings":
        """Return these settings, with those of `other` on top."""

        def merge(under: ByDevice, over: ByDevice) -> ByDevice:
            return {name: {**under.get(name, {}), **over.get(name, {})} for name in {**under, **over}}

        return _Settings(merge(self.filed, other.filed), merge(self.sent, other.sent))


class Editor(QObject):
    """Makes each edit in the file and on the chips, and keeps the undo history."""

    #: An edit was sent: the device's name and what changed, for the plot's markers.
    sent = Signal(str, str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.history = QUndoStack(self)
        self._chips: dict[str, Chip] = {}
        session.document.opened.connect(self.history.clear)
        session.document.restructured.connect(self._clear_stale_history)

    def edit(self, name: str, codes: Codes, gesture: object = None) -> None:
        """Change some of a device's settings, in the file and on its chip.

        Edits with the same `gesture`, such as one drag, are one undo step. Raises InputError or TripError.
        """
        shown = self.session.shown(name)
        codes = shown.with_tied(codes)
        check_change(shown, shown.changed(codes))
        first = next(iter(codes))
        label = _and_more(f"{name}, {setting_label(first)}", len(codes) - 1)
        self._push(
            label,
            filed={name: self._for_file(shown, codes)},
            sent={name: codes},
            gesture=gesture,
            permits={name: self.session.permit},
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
            changes = judge({name: as_edit(codes)}, {name: found}, session.document.setup.trips, halt)
            refuse_under_a_standing_cause(changes, session.live.standing_cause if session.live else "")

    def recall(self, label: str, settings: ByDevice) -> None:
        """Give file and chips whole sets of settings. Raises InputError or TripError."""
        for name, codes in settings.items():
            filed = self.session.document.setup.devices[name]
            check_change(filed, filed.changed(codes))
        # A recall uses the permit under which the user turned the device on, so a halt since keeps it off.
        permits = {}
        sent = dict(settings)
        for name in settings:
            if state := self.session.state(name):
                permits[name] = state.lit_under
                sent[name] = {**settings[name], **state.kept_off}  # nor is it a retry of a broken string
        self._push(label, filed=settings, sent=sent, gesture=None, permits=permits)

    def take_from_chips(self, names: Iterable[str] = ()) -> None:
        """Put the settings of the named chips, or of all, into the file.

        Raises InputError where a chip holds something that the file may not.
        """
        shown = [self.session.shown(name) for name in names or self.session.document.setup.devices]
        for device in shown:
            refuse(device, errors(device))
        filed = {device.name: device.codes for device in shown}
        self._push("the chips' settings", filed=filed, sent={}, gesture=None, permits={})

    def _for_file(self, shown: Device, codes: Codes) -> Codes:
        """Return the codes that an edit puts into the file.

        That is the edit alone; or all that is shown, if the edit does not go with the rest of the file; or
        nothing, if both would add an error to the file.
        """
        filed = self.session.document.setup.devices[shown.name]
        for candidate in (codes, {**shown.codes, **codes}):
            if set(errors(filed.changed(candidate))).issubset(errors(filed)):
                return candidate
        return {}

    def _push(
        self, label: str, filed: ByDevice, sent: ByDevice, gesture: object, permits: Mapping[str, Permit]
    ) -> None:
        """Judge a change, make it, and add it to the undo history."""
        session = self.session
        session.require_idle()
        self._judge(sent, permits)
        sent = {name: codes for name, codes in sent.items() if session.reaches(name)}
        before = _Settings(
            {name: _codes_in(session.document.setup.devices[name], codes) for name, codes in filed.items()},
            {name: self._codes_for_undo(name, codes) for name, codes in sent.items()},
        )
        after = _Settings(filed, sent)
        self.perform(after, permits)
        if session.off_is_pending:  # `before` is out of date, and going back to it would undo All off
            permits = dict.fromkeys(permits, NO_PERMIT)
        if before != after:
            self.history.push(_Step(self, label, before, after, gesture, permits))

    def _codes_for_undo(self, name: str, settings: Codes) -> Codes:
        """Return what an undo gives the chip for these settings: what it holds now.

        A dark chip's power-on value is nobody's choice, and the chip may be lit by the time of the undo.
        The file's value then takes its place, unless that would turn something on.
        """
        held = self._on_chip(name)
        if held.outputs_on:
            return _codes_in(held, settings)
        filed = self.session.document.setup.devices[name]
        earlier = held
        for setting in settings:
            if held.codes[setting] == held.chip.table.power_on[setting] != filed.codes[setting]:
                candidate = earlier.changed({setting: filed.codes[setting]})
                if candidate.switched_on <= held.switched_on:
                    earlier = candidate
        return _codes_in(earlier, settings)

    def _on_chip(self, name: str) -> Device:
        """Return the device as its chip is taken to hold it.

        What a write-only chip holds is unknown until it is sent. It counts as at power-on, so undo goes
        back to dark.
        """
        shown = self.session.shown(name)
        if self.session.held(name) or shown.chip.readable:
            return shown
        return shown.changed({**shown.chip.table.power_on, **self.session.pending(name)})

    def perform(self, settings: _Settings, permits: Mapping[str, Permit]) -> None:
        """Change the file, and send each device its codes under its own permit."""
        session = self.session
        setup = self.session.document.setup
        for name, codes in settings.filed.items():
            setup = setup.with_device(setup.devices[name].changed(codes))
        session.document.change(setup)
        for name, codes in settings.sent.items():
            if not session.reaches(name):
                continue
            before = self._on_chip(name)
            after = session.shown(name).changed(codes)
            # Only what differs is sent: a bit that a fault has just cleared must not be set again.
            changes = {setting: code for setting, code in codes.items() if before.codes[setting] != code}
            state = session.state(name)
            if state and state.lost_settings:  # Recover has to learn of a value that only the reset matches
                session.send(name, codes, permits[name])
            elif changes or not after.chip.readable:
                session.send(name, changes or codes, permits[name])
            self.sent.emit(name, _summary(after, changes))
        session.changed.emit()

    def _clear_stale_history(self) -> None:
        """Clear the undo history if a device was removed or renamed, or has another chip now."""
        chips = {name: device.chip for name, device in self.session.document.setup.devices.items()}
        if any(chips.get(name) != chip for name, chip in self._chips.items()):
            self.history.clear()
        self._chips = chips


def _summary(device: Device, settings: Codes) -> str:
    """Return the first of the settings with its value, and how many more there are."""
    texts = [
        f"{setting_label(name)} = {device.scale(name).entry_text(device.codes[name])}" for name in settings
    ]
    if not texts:
        return ""
    return _and_more(texts[0], len(texts) - 1)


def _and_more(text: str, more: int) -> str:
    return f"{text} and {more} more" if more else text


def _codes_in(device: Device, settings: Codes) -> Codes:
    """Return the device's own codes for the settings that `settings` names."""
    return {name: device.codes[name] for name in settings}


class _Step(QUndoCommand):
    """One step of the undo history."""

    def __init__(
        self,
        editor: Editor,
        label: str,
        before: _Settings,
        after: _Settings,
        gesture: object,
        permits: Mapping[str, Permit],
    ) -> None:
        super().__init__(label.replace("&", "&&").replace("\n", " "))
        self._editor = editor
        self._before = before
        self._after = after
        self._gesture = gesture
        self._permits = permits
        # Qt calls `redo` when a step is pushed, and by then the editor has made the change.
        self._done_already = True

    def id(self) -> int:
        """Return one number for all steps, since Qt only tries to merge those whose ids are equal."""
        return 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        """Take in the next step if it belongs to the same gesture, and return whether it did."""
        if not isinstance(other, _Step) or self._gesture is None or other._gesture is not self._gesture:
            return False
        self._before = other._before.overlaid(self._before)
        self._after = self._after.overlaid(other._after)
        return True

    def undo(self) -> None:
        self._replay(self._before)

    def redo(self) -> None:
        if not self._done_already:
            self._replay(self._after)
        self._done_already = False

    def _replay(self, settings: _Settings) -> None:
        session = self._editor.session
        try:
            session.require_idle()
            self._editor.perform(settings, self._permits)
        except (InputError, TripError) as error:  # a limit or a trip was set since
            session.problem.emit(str(error))
