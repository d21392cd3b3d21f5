"""A device's page: its state, its warnings, its panel and its registers."""

from PySide6.QtWidgets import QScrollArea, QStackedWidget, QTabWidget, QWidget

from elbench.devices.rules import setting_problems

from ..docks.devices import status
from ..state.device_view import DeviceView
from ..state.editing import Editor
from ..state.wording import label, plain
from ..widgets.labels import Slot
from ..widgets.layouts import column, holding
from ..widgets.theme import MARGIN, fault_colour, warning_colour
from . import build_panel
from .registers import RegisterView


class DevicePage(QWidget):
    """Tabs for a device's panel and its registers, above a line for its trouble or its warnings."""

    def __init__(self, editor: Editor, name: str) -> None:
        super().__init__()
        view = DeviceView(editor, name, self)
        self.view = view
        self.trouble = Slot(fault_colour, lines=2)
        self.warning = Slot(warning_colour, lines=2)
        self.panel = QScrollArea()
        self.panel.setWidgetResizable(True)
        self.panel.setFrameShape(QScrollArea.Shape.NoFrame)
        contents = holding(column(build_panel(view), margin=MARGIN))
        self.panel.setWidget(contents)
        for each in (self.panel.viewport(), contents):
            each.setAutoFillBackground(False)
        self.registers = RegisterView(view)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.panel, view.device.chip.name)
        self.tabs.addTab(self.registers, "Registers")
        self._messages = QStackedWidget()
        for slot in (self.warning, self.trouble):
            self._messages.addWidget(slot)
        self._messages.setFixedHeight(self.trouble.height())
        self.setLayout(column(self.tabs, self._messages))
        view.changed.connect(self._refresh)
        view.session.document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        """Show the device's trouble if it has any, and otherwise its warnings."""
        session = self.view.session
        name = self.view.name
        setup = session.document.setup
        if name not in setup.devices:
            return
        device = session.shown(name)
        warnings = [f"{label(each.setting)}: {each.message}" for each in setting_problems(device)]
        for title, curve in setup.curves.items():
            if curve.device == name and (why := curve.outdated(device)):
                warnings.append(f"Table {title}: {why}")
        self.trouble.say(plain(status(session, name)[1]))
        self.warning.say(plain("\n".join(f"⚠ {each}." for each in warnings)))
        self._messages.setCurrentWidget(self.trouble if self.trouble.text() else self.warning)
