"""The adapter, the connection, and All off."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QPushButton, QSizePolicy, QToolBar

from elbench.adapters.urls import other_adapters

from ..state.session import Session
from ..widgets.forms import Combo
from ..widgets.icons import icon
from ..widgets.labels import Text, tip
from ..widgets.layouts import button, holding, row
from .input_guard import InputGuard
from .state_strip import StateStrip

_ALL_OFF_STYLE = """
QPushButton { background: #c01c1c; color: white; font-weight: bold; border: 2px solid #801010;
              border-radius: 6px; padding: 7px 16px; }
QPushButton:hover { background: #d82828; }
QPushButton:pressed { background: #801010; }
"""
_BADGE_STYLE = "background: #f0b429; color: black; font-weight: bold; border-radius: 5px; padding: 3px 8px"


class Toolbar(QToolBar):
    """Holds the choice of adapter, the connection's buttons, the state strip and All off."""

    connect_asked = Signal(str)
    disconnect_asked = Signal()

    def __init__(self, session: Session, scan: Callable[[], None]) -> None:
        super().__init__("Connection")
        self._session = session
        self.setObjectName("connection")
        self.setMovable(False)
        self.toggleViewAction().setVisible(False)
        self.adapter = Combo()
        self.adapter.setEditable(True)
        self.adapter.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.adapter.setMinimumContentsLength(16)
        self.adapter.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.adapter.setAccessibleName("Adapter")
        self.adapter.setToolTip(tip("sim://, a pyftdi URL such as ftdi://ftdi:232h/1, or /dev/i2c-N"))
        self.refresh = button("", self.find_adapters, "Look for adapters again", "refresh")
        self.plug = button(
            "Connect",
            self._connect_or_disconnect,
            "Connecting reads the chips, and writes nothing",
            "usb-port",
        )
        self.plug.setFixedWidth(self.fontMetrics().horizontalAdvance("Disconnect") + 48)
        self.scan = button("Scan", scan, "Scan the I2C bus for chips", "magnify-scan")
        self.badge = Text("SIMULATOR")
        self.badge.setToolTip(tip("No real lamp is connected"))
        self.strip = StateStrip(session)
        self.badge.setStyleSheet(_BADGE_STYLE)
        self.all_off = QPushButton("ALL OFF  (Esc)")
        self.all_off.setIcon(icon("power", "white"))
        self.all_off.setStyleSheet(_ALL_OFF_STYLE)
        # It acts on the press, and takes no focus: leaving an entry would send what was typed there.
        self.all_off.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.all_off.pressed.connect(session.all_off)
        self.guard = InputGuard(self.all_off, session)
        # One widget, so that a narrow window cannot fold All off away.
        bar = holding(
            row(
                self.adapter,
                self.refresh,
                self.plug,
                self.scan,
                self.badge,
                self.strip,
                self.all_off,
                margin=3,
            )
        )
        bar.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.addWidget(bar)
        session.changed.connect(self._show_state)
        self._show_state()

    def find_adapters(self, then: Callable[[list[str], str], None] | None = None) -> None:
        """Fill the list of adapters, and say what was found.

        If `then` is given, it is told instead: the FTDI ports' URLs, and why they could not be listed.
        """

        def found(ports: list[tuple[str, str]], why_not: str) -> None:
            typed = self.adapter.currentText()
            self.adapter.clear()
            for index, (url, description) in enumerate(ports + other_adapters()):
                self.adapter.addItem(url)
                self.adapter.setItemData(index, tip(description), Qt.ItemDataRole.ToolTipRole)
            if self._session.url or (typed and not ports):
                self.adapter.setCurrentText(self._session.url or typed)
            if then:
                then([url for url, _ in ports], why_not)
            elif why_not:
                self._session.connect_failed.emit(why_not)
            else:
                self._session.notice.emit(f"FTDI ports found: {len(ports)}")

        self._session.list_ftdi_ports(found)

    def _connect_or_disconnect(self) -> None:
        if self._session.url:
            self.disconnect_asked.emit()
        else:
            self.connect_asked.emit(self.adapter.currentText().strip())

    def _show_state(self) -> None:
        url = self._session.url
        live = self._session.live
        if url:
            self.adapter.setCurrentText(url)
        self.adapter.setEnabled(not url)
        self.refresh.setEnabled(not url)
        self.plug.setText("Disconnect" if url else "Connect")
        self.scan.setEnabled(live is not None)
        self.badge.setVisible(bool(live and live.simulated))
