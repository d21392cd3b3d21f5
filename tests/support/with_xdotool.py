"""Opens each menu, dialog and question on a real X display, and has xdotool press Esc or click All off."""

import json
import subprocess
import sys

from PySide6.QtCore import QEvent, QEventLoop, QObject, QTimer
from PySide6.QtWidgets import QApplication, QDialog, QMenu

from elbench.benchfile.reader import example
from elbench.ui.app import dress
from elbench.ui.dialogs import prompts
from elbench.ui.shell.window import MainWindow
from elbench.ui.widgets.controls import Control


def wait(condition, seconds=60):
    """The limit only guards against a hang."""
    for _ in range(int(seconds * 100)):
        if condition():
            return True
        QTimer.singleShot(10, (loop := QEventLoop()).quit)
        loop.exec()
    return False


def xdotool(*words):
    process = subprocess.Popen(["xdotool", *map(str, words)])
    wait(lambda: process.poll() is not None)


def opened():
    return QApplication.activePopupWidget() or next(
        (each for each in reversed(window.findChildren(QDialog)) if each.isVisible()), None
    )


def actions(menu):
    menu.aboutToShow.emit()
    return [action for action in menu.actions() if action.isEnabled() and action.isVisible()]


def openers():
    bar = window.menuBar()
    for menu in [action.menu() for action in bar.actions()]:
        yield menu.title(), lambda menu=menu: bar.setActiveAction(menu.menuAction())
        for action in actions(menu):
            if action.text().endswith("…") or action.text() in ("&Scan", "&About elbench"):
                yield action.text(), action.trigger
    yield "a list", window.plot.rate.showPopup
    yield "a choice", lambda: prompts.pick(window, "Which?", ["a", "b"], "a")
    yield "notes", lambda: prompts.edit_text(window, "Notes", "")
    yield "closing", window.close


def press(name, how, tries=6000):
    """Runs inside whatever event loop the opener has started."""
    shown = opened()
    if not (shown and shown.windowHandle().isExposed()):
        # Not `wait`: its event loop would hold up an opener that has yet to open anything.
        if tries:
            QTimer.singleShot(10, lambda: press(name, how, tries - 1))
        else:
            results[f"{name}, {how}"] = "did not open"
        return
    if isinstance(shown, QDialog):
        shown.move(0, 120)  # there is no window manager to keep it off the button
        xdotool("windowfocus", "--sync", int(shown.winId()))
    at = window.toolbar.all_off.mapToGlobal(window.toolbar.all_off.rect().center())
    xdotool(*(["key", "Escape"] if how == "Esc" else ["mousemove", at.x(), at.y(), "click", 1]))
    dark = wait(lambda: not any(part.model.lit() for part in session._board.parts.values()))
    closed = how == "click" or wait(lambda: not opened())
    results[f"{name}, {how}"] = "ok" if dark and closed else "stayed open" if dark else "stayed lit"
    while left := opened():
        left.close() if isinstance(left, QMenu) or not isinstance(left, QDialog) else left.reject()


class ReleaseCounter(QObject):
    count = 0

    def eventFilter(self, watched, event):
        self.count += event.type() == QEvent.Type.KeyRelease
        return False


def hold_a_key_across_all_off():
    """X11 sends each repeat as a release and a press, and the releases still reach the slider."""
    window.devices.choose("logo")
    slider, repeats = window.device_area.page.findChild(Control, "el2").slider, ReleaseCounter()
    slider.installEventFilter(repeats)
    xdotool("windowfocus", "--sync", int(window.winId()))
    slider.setFocus()
    xdotool("keydown", "Up")
    wait(session.lit)
    at = window.toolbar.all_off.mapToGlobal(window.toolbar.all_off.rect().center())
    xdotool("mousemove", at.x(), at.y(), "click", 1)
    wait(lambda: not session.lit())
    enough = repeats.count + 30
    wait(lambda: repeats.count > enough)
    results["a held key"] = "lit again" if session.lit() else "ok"
    xdotool("keyup", "Up", "sleep", 0.1, "key", "Up")
    results["the key, pressed again"] = "ok" if wait(session.lit) else "stayed dark"


dress(application := QApplication([]))
window, results = MainWindow(), {}
session = window.session
window.show()
session.document.open(example())
session.connect_to("sim://")
window.plot.rate.setCurrentText("1/s")
window.plot.rate.activated.emit(0)
wait(lambda: session.live)
for name, opener in list(openers()):
    for how in ("Esc", "click"):
        session.apply()
        wait(lambda: len(session.lit()) == 5)
        xdotool("mousemove", 300, 690, "windowfocus", "--sync", int(window.winId()))
        QTimer.singleShot(0, lambda name=name, how=how: press(name, how))
        opener()
        wait(lambda key=f"{name}, {how}": key in results, 120)
        wait(lambda: not session.lit())
hold_a_key_across_all_off()
window.shut_down()
json.dump(results, sys.stdout)
