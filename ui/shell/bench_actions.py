"""Connecting, and changing which devices the bench has. No lit lamp is let go of without a question."""

from collections.abc import Iterable
from pathlib import Path

from PySide6.QtWidgets import QWidget

from elbench.adapters.urls import SIMULATOR
from elbench.bench.scan import scan
from elbench.benchfile.reader import example
from elbench.devices.checks import check_setup
from elbench.devices.driver.chip import Device
from elbench.devices.setup import Setup

from ..dialogs import prompts
from ..dialogs.device import DeviceDialog
from ..dialogs.review import Review
from ..dialogs.scan import ScanDialog
from ..state.preferences import preferences
from ..state.session import Session

_TURN_OFF = "Turn off"
_LEAVE_ON = "Leave on"


class BenchActions:
    """The user's actions on the connection and on the list of devices."""

    def __init__(self, session: Session, window: QWidget) -> None:
        self._session = session
        self._document = session.document
        self._window = window
        self._demo: Setup | None = None

    def start(self, ports: list[str], why_none: str) -> None:
        """Connect when no adapter was named: to last time's, the only FTDI one, or the simulator.

        `ports` are the URLs of the FTDI ports, and `why_none` says why they could not be listed, if so.
        """
        last = str(preferences().value("adapter", ""))
        if last in ports or (last.startswith("/") and Path(last).exists()):
            self.connect_to(last)
        elif len(ports) == 1:
            self.connect_to(ports[0])
        else:
            self.connect_to(SIMULATOR)
            if why_none or ports:
                cause = why_none or f"{len(ports)} FTDI ports were found. Disconnect, and choose one"
                self._session.connect_failed.emit(f"This is the simulator: {cause}")

    def connect_to(self, url: str) -> None:
        """Connect to `url`. On the simulator, the demo replaces an empty bench and is applied."""
        document = self._document
        session = self._session
        if url == SIMULATOR and document.path is None and document.setup == Setup():
            self._demo = example()
            document.open(self._demo)
            session.connect_to(url, session.apply)
            return
        if url != SIMULATOR and document.path is None and document.setup == self._demo:
            document.open(Setup())  # the demo's pins are not this board's
        session.connect_to(url, lambda: preferences().setValue("adapter", url))

    def disconnect(self) -> None:
        if self.may_let_go():
            self._session.disconnect_adapter()

    def may_let_go(self, names: Iterable[str] | None = None) -> bool:
        """Return whether the window may stop watching the named devices, or all chips on the bus.

        If any of them may be lit, ask whether to turn them off first. Off is the default.
        """
        session = self._session
        chosen = None if names is None else set(names)
        lit = [name for name in session.may_be_lit() if chosen is None or name in chosen]
        if chosen is None and session.live:
            lit += session.live.unlisted_lit
        if not lit:
            return True
        question = f"Outputs are on, or may be: {', '.join(lit)}. Turn them off first?"
        choice = prompts.ask(self._window, question, _TURN_OFF, _LEAVE_ON)
        if choice is None:
            return False
        if choice != _TURN_OFF:
            session.leave_on(lit)
            return True
        failure = session.off_now(None if chosen is None else lit)
        if failure and prompts.ask(self._window, failure, "Stay", "Go on", cancel="") != "Go on":
            return False
        session.leave_on([name for name in session.may_be_lit() if name in lit])
        return True

    def may_change_to(self, setup: Setup) -> bool:
        """Return whether the window may let go of the devices that `setup` does not have."""
        staying = {device.identity for device in setup.devices.values()}
        devices = self._document.setup.devices
        return self.may_let_go(name for name, device in devices.items() if device.identity not in staying)

    def review(self) -> None:
        """Show what applying the file would change, if connected and that is not shown already."""
        if self._session.live and not self._window.findChildren(Review):
            Review(self._session, self._window).show()

    def scan(self) -> None:
        """Scan the bus, and show what answers."""
        self._session.run(
            lambda bench: scan(bench.adapter),
            lambda found: ScanDialog(self._session, found, self._window).show(),
        )

    def edit_device(self, name: str | None) -> None:
        """Open the dialog that edits the named device, or that adds one if `name` is None."""
        document = self._document
        old = document.setup.devices.get(name or "")

        def commit(device: Device) -> bool:
            if old:  # sliders may have moved while the dialog was open
                device = device.changed(document.setup.device(old.name).codes)
            setup = document.setup.with_device(device, replacing=name)
            check_setup(setup, tolerated=document.setup)
            if allowed := self.may_change_to(setup):
                document.change(setup)
            return allowed

        dialog = DeviceDialog(self._window, document.setup, old, commit)
        document.opened.connect(dialog.reject)
        dialog.show()

    def remove_device(self, name: str) -> None:
        question = f"Remove {name} and its settings from the bench?"
        if prompts.ask(self._window, question, "Remove") and self.may_let_go([name]):
            self._document.change(self._document.setup.without_device(name))
