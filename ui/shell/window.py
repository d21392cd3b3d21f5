"""The main window: where things sit, and what closing it does."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QDialog, QDockWidget, QMainWindow, QTabWidget, QWidget

from elbench.devices.fault_record import FaultRecord
from elbench.readings.recording_reader import is_recording

from ..dialogs.bench_details import BenchDetails
from ..docks.bus_log import BusLog
from ..docks.devices import DeviceList
from ..docks.faults import FaultList
from ..plots.live_plot import LivePlot
from ..plots.plot_files import PlotFiles
from ..plots.traces import Traces
from ..state.editing import Editor
from ..state.preferences import preferences
from ..state.session import Session
from ..widgets.layouts import button, column, holding, row
from .bench_actions import BenchActions
from .device_area import DeviceArea
from .file_actions import FileActions
from .menus import build_menus
from .status_bar import StatusBar
from .tool_windows import Tools
from .toolbar import Toolbar
from .welcome import Welcome

_Area = Qt.DockWidgetArea
_LAYOUT_KEY = "docks"
_SIZE = QSize(1366, 768)
_DOCK_AREAS = {
    "Devices": _Area.LeftDockWidgetArea,
    "Readings": _Area.RightDockWidgetArea,
    "Faults": _Area.BottomDockWidgetArea,
    "Bus log": _Area.BottomDockWidgetArea,
}


class MainWindow(QMainWindow):
    """Builds the window's parts, lays them out and connects them."""

    def __init__(self) -> None:
        super().__init__()
        session = Session()
        self.session = session
        self.editor = Editor(session)
        self.traces = Traces(self.editor)
        bench = BenchActions(session, self)
        self.bench = bench
        self.files = FileActions(self.editor, bench, self)
        self.toolbar = Toolbar(session, bench.scan)
        self.welcome = Welcome(session, bench, self.files)
        self.device_area = DeviceArea(self.editor, self.welcome, bench.review, self.check_connection)
        self.devices = DeviceList(self.editor)
        self.faults = FaultList(session)
        self.bus_log = BusLog(session)
        self.plot = LivePlot(self.traces)
        self.plot_files = PlotFiles(self.plot)
        self.tools = Tools(self.editor, self.files, self.plot, self)
        self.docks: dict[str, QDockWidget] = {}
        self._lay_out()
        build_menus(self, self.menuBar())
        self._connect_signals()
        session.document.changed.emit()
        self.devices.setFocus()
        self.toolbar.guard.install()

    def _lay_out(self) -> None:
        self.addToolBar(self.toolbar)
        self.setCentralWidget(self.device_area)
        self.setAcceptDrops(True)
        self.setMinimumWidth(self.toolbar.sizeHint().width() + self.toolbar.badge.sizeHint().width())
        self.setStatusBar(StatusBar(self.traces, self.tools.snapshots))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        add = button("Add…", lambda: self.bench.edit_device(None), "Add a device", "plus")
        edit = button("Edit…", self.edit_current, "Address, pins, board values and limits", "pencil-outline")
        for each in (add, edit):
            each.setMinimumWidth(40)
        for title, widget in (
            ("Devices", holding(column(self.devices, row(add, edit), margin=4))),
            ("Readings", self.plot),
            ("Faults", self.faults),
            ("Bus log", self.bus_log),
        ):
            dock = QDockWidget(title, self, objectName=title)  # type: ignore[call-overload]
            self.docks[title] = dock
            dock.setWidget(widget)
            dock.setTitleBarWidget(QWidget())
        self.setTabPosition(_Area.BottomDockWidgetArea, QTabWidget.TabPosition.North)
        self.resize(self.screen().availableSize().boundedTo(_SIZE))
        self.reset_layout()
        for key, restore in (("geometry", self.restoreGeometry), (_LAYOUT_KEY, self.restoreState)):
            stored = preferences().value(key)
            if isinstance(stored, QByteArray):
                restore(stored)

    def reset_layout(self) -> None:
        """Put every dock back in its first place and size."""
        self.setCorner(Qt.Corner.BottomLeftCorner, _Area.LeftDockWidgetArea)
        self.setCorner(Qt.Corner.BottomRightCorner, _Area.RightDockWidgetArea)
        self._plot_wanted = True
        self._plot_width = int(self.width() * 0.38)
        for title, area in _DOCK_AREAS.items():
            dock = self.docks[title]
            dock.setFloating(False)
            self.addDockWidget(area, dock)
            dock.show()
        devices, plot, faults, bus_log = self.docks.values()
        self.tabifyDockWidget(faults, bus_log)
        faults.raise_()
        self.resizeDocks([devices, plot], [185, self._plot_width], Qt.Orientation.Horizontal)
        self.resizeDocks([faults], [112], Qt.Orientation.Vertical)

    def _connect_signals(self) -> None:
        session = self.session
        self.toolbar.connect_asked.connect(self.bench.connect_to)
        self.toolbar.disconnect_asked.connect(self.bench.disconnect)
        self.devices.chosen.connect(self._show_device)
        self.plot.contents_changed.connect(self._place_the_plot)
        self.docks["Readings"].toggleViewAction().triggered.connect(
            lambda shown: setattr(self, "_plot_wanted", shown)
        )
        self.docks["Bus log"].visibilityChanged.connect(self.bus_log.set_in_sight)
        self.devices.itemDoubleClicked.connect(self.edit_current)
        self.faults.picked.connect(self.devices.choose)
        session.document.changed.connect(self._show_title)
        session.fault.connect(self._show_fault)
        self._place_the_plot()

    def _show_device(self) -> None:
        with self.toolbar.guard.standing_aside():
            self.device_area.show_device(self.devices.current)
        self.plot.choice.follow(self.devices.current)
        self._place_the_plot()

    def _place_the_plot(self) -> None:
        """Show or hide the plot. Beside a chip that has no readings, it gives its room to the panel."""
        dock = self.docks["Readings"]
        shown = self._plot_wanted and self.plot.has_something_for(self.devices.current)
        if not shown and dock.isVisible():
            self._plot_width = dock.width()
        was_shown = not dock.isHidden()
        if shown != was_shown:
            dock.setVisible(shown)
            self.resizeDocks([dock], [self._plot_width], Qt.Orientation.Horizontal)

    def check_connection(self) -> None:
        self.tools.doctor(self.toolbar.adapter.currentText().strip())

    def edit_details(self) -> None:
        """Open the dialog for the bench's name, notes and trips."""
        BenchDetails(self.session.document, self).show()

    def edit_current(self) -> None:
        """Open the dialog that edits the chosen device."""
        if self.devices.current:
            self.bench.edit_device(self.devices.current)

    def remove_current(self) -> None:
        """Remove the chosen device, after asking."""
        if self.devices.current:
            self.bench.remove_device(self.devices.current)

    def _show_title(self) -> None:
        document = self.session.document
        # Qt puts its mark for unsaved changes at "[*]", and shows a doubled one as it is.
        title = document.title.replace("[*]", "[*][*]")
        self.setWindowTitle(f"{title}[*] – elbench")
        self.setWindowModified(document.modified)

    def _show_fault(self, record: FaultRecord) -> None:
        if record.active:
            self.docks["Faults"].show()
            self.docks["Faults"].raise_()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        if len(urls) == 1 and urls[0].isLocalFile():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        path = Path(event.mimeData().urls()[0].toLocalFile())
        # A question must not come up inside the drop, which would hold up the program that it came from.
        QTimer.singleShot(0, self, lambda: self._open_any(path))

    def _open_any(self, path: Path) -> None:
        if path.suffix.lower() == ".toml":
            self.files.open(path)
        elif is_recording(path):
            self.plot_files.open_recording(path)
        else:
            self.tools.import_capture(path)

    def emergency_stop(self) -> str:
        """Turn all off and keep the unsaved edits, with no question asked. Return what went wrong, or ""."""
        try:
            return self.session.off_now() if self.session.url else ""
        finally:
            self.files.drafts.keep_now()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.session.closed:
            if not (self.files.may_discard() and self.bench.may_let_go()):
                event.ignore()
                return
            preferences().setValue("geometry", self.saveGeometry())
            preferences().setValue(_LAYOUT_KEY, self.saveState())
            self.files.drafts.discard()
            self.shut_down()

    def shut_down(self) -> None:
        """Close the dialogs, the recording and the session, with no question asked."""
        for dialog in self.findChildren(QDialog):
            dialog.reject()
        self.traces.stop_recording()
        self.toolbar.guard.remove()
        self.session.close()
