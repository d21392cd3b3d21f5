"""The menu that breaks things on the simulated board."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from elbench.adapters.clock import Clock
from elbench.adapters.sim import SimBoard

from ..state.session import Session
from ..widgets.labels import menu_text


class SimulatorMenu(QMenu):
    """Offers each fault that the simulated devices and bus can have."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__("&Simulator", parent)
        self._session = session
        #: The switches that are on, as (device, attribute). The device is None for the board's own.
        self._switched: set[tuple[str | None, str]] = set()
        self.aboutToShow.connect(self.rebuild)
        session.changed.connect(self._show_or_hide)
        self._show_or_hide()

    def _show_or_hide(self) -> None:
        self.menuAction().setVisible(bool(self._session.live and self._session.live.simulated))

    def rebuild(self) -> None:
        """Fill the menu for the devices that the bench has now."""
        self.clear()
        for menu in self.findChildren(QMenu):
            menu.deleteLater()
        for name, device in self._session.document.setup.devices.items():
            menu = self.addMenu(menu_text(name))
            model = device.chip.model(device, Clock(), 0)
            for fault, channels in model.injectable.items():
                title = fault[0].upper() + fault[1:]
                if not channels:
                    self._add(menu, title, partial(_inject, name, fault, 0))
                    continue
                submenu = menu.addMenu(title)
                for channel in range(1, channels + 1):
                    self._add(
                        submenu, device.chip.channel_name(channel), partial(_inject, name, fault, channel)
                    )
            menu.addSeparator()
            self._add(menu, "Supply dip", partial(_dip, name))
            if device.chip.readable:
                self._add_switch(menu, "Does not answer (NACK)", name, "silent")
        self.addSeparator()
        self._add_switch(self, "Adapter &unplugged", None, "unplugged")
        self._add_switch(self, "&SDA stuck low", None, "sda_stuck")
        self.addAction("&Repair everything", self._repair)

    def _add(self, menu: QMenu, title: str, change: Callable[[SimBoard], None]) -> None:
        menu.addAction(title, lambda: self._session.on_simulator(change))

    def _add_switch(self, menu: QMenu, title: str, name: str | None, attribute: str) -> None:
        action = menu.addAction(title, lambda: self._switch(name, attribute))
        action.setCheckable(True)
        action.setChecked((name, attribute) in self._switched)

    def _switch(self, name: str | None, attribute: str) -> None:
        """Toggle a boolean attribute of a simulated device, or of the board if `name` is None."""
        switch = (name, attribute)
        on = switch not in self._switched
        if on:
            self._switched.add(switch)
        else:
            self._switched.remove(switch)

        def change(board: SimBoard) -> None:
            target = board[name] if name else board
            setattr(target, attribute, on)

        self._session.on_simulator(change)

    def _repair(self) -> None:
        self._switched.clear()
        self._session.on_simulator(SimBoard.repair)


def _inject(name: str, fault: str, channel: int, board: SimBoard) -> None:
    board[name].inject(fault, channel)


def _dip(name: str, board: SimBoard) -> None:
    board[name].supply_dip()
