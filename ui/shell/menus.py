"""The menu bar and its shortcuts."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Protocol

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QAction, QActionGroup, QDesktopServices, QKeySequence
from PySide6.QtWidgets import QDockWidget, QMenu, QMenuBar

from elbench.adapters.base import SPEEDS_HZ
from elbench.benchfile.reader import example_titles
from elbench.files.folders import state_folder

from ..docks.devices import DeviceList
from ..plots.live_plot import LivePlot
from ..state.editing import Editor
from ..state.preferences import preferences, recent_files
from ..state.session import Session
from ..widgets.labels import menu_text
from ..widgets.theme import THEMES, use_theme
from .bench_actions import BenchActions
from .file_actions import FileActions
from .simulator_menu import SimulatorMenu
from .tool_windows import Tools
from .toolbar import Toolbar

_Key = QKeySequence.StandardKey


class Window(Protocol):
    """What the menus act on."""

    session: Session
    editor: Editor
    bench: BenchActions
    files: FileActions
    tools: Tools
    toolbar: Toolbar
    devices: DeviceList
    plot: LivePlot
    docks: dict[str, QDockWidget]

    def close(self) -> bool: ...
    def check_connection(self) -> None: ...
    def edit_current(self) -> None: ...
    def edit_details(self) -> None: ...
    def remove_current(self) -> None: ...
    def reset_layout(self) -> None: ...


def _add(menu: QMenu, text: str, action: Callable[[], object], key: _Key | str = "") -> QAction:
    """Add an item that calls `action` with no arguments, and return it."""
    item = menu.addAction(text)
    if isinstance(key, _Key):
        item.setShortcuts(key)
    else:
        item.setShortcut(key)

    def trigger() -> None:
        action()  # connected directly, it could be given Qt's `checked` as an argument

    item.triggered.connect(trigger)
    return item


def _add_choices(menu: QMenu, choices: Mapping[str, Callable[[], object]], current: str) -> None:
    """Add items of which one is checked at a time, starting with `current`."""
    group = QActionGroup(menu)
    for text, action in choices.items():
        item = group.addAction(_add(menu, text, action))
        item.setCheckable(True)
        item.setChecked(text == current)


def build_menus(window: Window, bar: QMenuBar) -> None:
    _file_menu(window, bar.addMenu("&File"))
    _edit_menu(window, bar.addMenu("&Edit"))
    _bench_menu(window, bar.addMenu("&Bench"))
    _tune_menu(window, bar.addMenu("&Tune"))
    bar.addMenu(window.plot.menu)
    _view_menu(window, bar.addMenu("&View"))
    bar.addMenu(SimulatorMenu(window.session, bar))
    _help_menu(window, bar.addMenu("&Help"))


def _file_menu(window: Window, menu: QMenu) -> None:
    files = window.files
    _add(menu, "&New", files.new, _Key.New)
    _add(menu, "&Open…", files.choose_and_open, _Key.Open)
    recent = menu.addMenu("Open &recent")

    def list_recent() -> None:
        recent.clear()
        for path in recent_files():
            _add(recent, menu_text(str(path)), partial(files.open, path))
        recent.setEnabled(not recent.isEmpty())

    examples = menu.addMenu("Open an e&xample")

    def list_examples() -> None:
        if not examples.isEmpty():
            return
        for name, title, _ in example_titles():
            _add(examples, title, partial(files.open_example, name))

    menu.aboutToShow.connect(list_recent)
    menu.aboutToShow.connect(list_examples)
    _add(menu, "&Save", files.save, _Key.Save)
    _add(menu, "Save &as…", files.save_as, "Ctrl+Shift+S")
    menu.addSeparator()
    _add(menu, "&Import a dump, script or capture…", window.tools.import_capture, "Ctrl+I")
    _add(menu, "&Export to firmware…", window.tools.export, "Ctrl+Shift+E")
    _add(menu, "&Compare…", window.tools.compare)
    _add(menu, "&Write a report…", window.tools.report)
    menu.addSeparator()
    _add(menu, "&Quit", window.close, "Ctrl+Q")


def _edit_menu(window: Window, menu: QMenu) -> None:
    history = window.editor.history
    undo = history.createUndoAction(menu, "&Undo")
    redo = history.createRedoAction(menu, "&Redo")
    undo.setShortcuts(_Key.Undo)
    redo.setShortcuts(_Key.Redo)
    menu.addActions([undo, redo])


def _bench_menu(window: Window, menu: QMenu) -> None:
    session = window.session
    bench = window.bench
    _add(menu, "All &off\tEsc", session.all_off)  # the input guard takes the key
    _add(menu, "&Connect or disconnect", window.toolbar.plug.click, "Ctrl+K")
    _add(menu, "&Scan", bench.scan, "F5")
    _add(menu, "A&pply the file…", bench.review, "Ctrl+Return")
    menu.addSeparator()
    _add(menu, "&Add a device…", lambda: bench.edit_device(None), "Ctrl+D")
    _add(menu, "&Edit this device…", window.edit_current, "Ctrl+E")
    _add(menu, "&Remove this device…", window.remove_current)
    _add(menu, "Name, notes and &trips…", window.edit_details)
    menu.addSeparator()
    options = menu.addMenu("At the &next connection")
    speeds = {f"I2C at {hz // 1000} kHz": partial(setattr, session, "speed_hz", hz) for hz in SPEEDS_HZ}
    _add_choices(options, speeds, f"I2C at {session.speed_hz // 1000} kHz")
    force = _add(
        options,
        "Use addresses that a kernel driver owns",
        lambda: setattr(session, "force", force.isChecked()),
    )
    force.setCheckable(True)


def _tune_menu(window: Window, menu: QMenu) -> None:
    tools = window.tools
    _add(menu, "&Snapshots…", tools.show_snapshots, "F8")
    flip = _add(menu, "&Flip between A and B", tools.snapshots.flip, "F9")
    flip.setShortcutContext(Qt.ShortcutContext.ApplicationShortcut)
    menu.addSeparator()
    _add(menu, "S&weep…", lambda: tools.sweep(window.devices.current), "F6")
    _add(menu, "Dimming &tables…", lambda: tools.curves(window.devices.current), "Ctrl+T")
    _add(menu, "Se&quences…", lambda: tools.sequences(window.devices.current), "F4")
    _add(menu, "&Meter…", tools.meter)
    _add(menu, "&Board check…", tools.board_check)
    _add(menu, "&Design calculators…", lambda: tools.design(window.devices.current), "F7")


def _help_menu(window: Window, menu: QMenu) -> None:
    _add(menu, "&Wiring…", window.tools.wiring, "F1")
    _add(menu, "&Check the connection…", window.check_connection)
    _add(menu, "Show the &log folder", lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(state_folder())))
    _add(menu, "&About elbench", window.tools.about)


def _view_menu(window: Window, menu: QMenu) -> None:
    def choose_theme(theme: str) -> None:
        preferences().setValue("theme", theme)
        use_theme(theme)

    _add(menu, "&Next device", partial(window.devices.step, 1), "Ctrl+PgDown")
    _add(menu, "&Previous device", partial(window.devices.step, -1), "Ctrl+PgUp")
    menu.addSeparator()
    menu.addActions([dock.toggleViewAction() for dock in window.docks.values()])
    _add(menu, "&Reset the layout", window.reset_layout)
    themes = {theme.capitalize(): partial(choose_theme, theme) for theme in THEMES}
    current = str(preferences().value("theme", THEMES[0]))
    _add_choices(menu.addMenu("&Theme"), themes, current.capitalize())
