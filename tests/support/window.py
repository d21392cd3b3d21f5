"""Drives the real window as a user does."""

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QFileDialog,
    QMenu,
    QMessageBox,
    QStyle,
    QStyleOptionSlider,
)

from elbench.ui.shell.input_guard import open_prompt
from elbench.ui.shell.window import MainWindow
from elbench.ui.widgets.controls import Control
from support.benches import lit

LEFT = Qt.MouseButton.LeftButton
#: Only guards against a hang.
PATIENT_S = 120


class _LayoutRequests(QObject):
    seen = True

    def eventFilter(self, watched, event):
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Resize):
            self.seen = True
        return False


class User:
    def __init__(self, qtbot):
        self.qtbot, self.window = qtbot, MainWindow()
        self.session = self.window.session
        self.problems, self.questions, self._answers = [], [], []
        self.leaves_prompts_open = False
        self.session.problem.connect(self.problems.append)
        self._status_messages = []
        self.window.statusBar().messageChanged.connect(self._status_messages.append)
        self._timer = QTimer(interval=5)
        self._timer.timeout.connect(self._answer)
        self._timer.start()
        self.window.resize(1366, 768)
        self.window.show()
        self.activate()

    def leave(self):
        self._timer.stop()
        self.window.shut_down()
        self.window.close()
        self.window.deleteLater()
        assert not self._answers, "a question that was expected never came"

    def activate(self):
        self.window.activateWindow()
        self.until(self.window.isActiveWindow)

    @property
    def board(self):
        return self.session._board

    @property
    def setup(self):
        return self.session.document.setup

    @property
    def last_status(self):
        """The status bar's newest message, even if its time on screen is over."""
        return next(filter(None, reversed(self._status_messages)), "")

    def lit(self):
        return self.on_board(lit)

    def on_board(self, look):
        """The models belong to the worker's thread."""
        found = []
        self.settle()
        self.session.on_simulator(lambda board: found.append(look(board)))
        self.settle()
        return found[0]

    def register(self, device, address):
        # CONVERT comes and goes with the sampling.
        mask = ~0x40 if (self.setup.devices[device].chip.name, address) == ("MAX25014", 2) else ~0
        return self.on_board(lambda board: board[device].registers[address]) & mask

    def start(self, setup, *, url="sim://", applied=True):
        self.session.document.open(setup)
        self.session.connect_to(url, self.session.apply if applied else None)
        self.settle()
        return self

    def settle(self):
        for _ in range(2):  # a result may ask for another job
            assert self.session._worker.wait(PATIENT_S)
            self.session.collect()
        QApplication.processEvents()

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=1000 * PATIENT_S)

    def until_current(self, device, above_ma):
        """Wait for a sample in which string 1 carries more than that."""
        latest = self.window.traces.latest
        self.until(lambda: device in latest and (latest[device].currents_ma[0] or 0) > above_ma)

    def finish_layout(self):
        """Process events until no widget asks for a new layout. Each round only reaches the next parent."""
        requests = _LayoutRequests()
        QApplication.instance().installEventFilter(requests)
        while requests.seen:
            requests.seen = False
            QApplication.processEvents()
        QApplication.instance().removeEventFilter(requests)

    def control(self, device, setting):
        self.window.devices.choose(device)
        QApplication.processEvents()
        return self.window.device_area.page.findChild(Control, setting)

    def type(self, device, setting, text):
        entry = self.control(device, setting).entry
        entry.setFocus()
        entry.selectAll()
        QTest.keyClicks(entry, text)
        QTest.keyClick(entry, Qt.Key.Key_Return)

    def tick(self, device, setting):
        self.control(device, setting).box.click()

    def pick(self, device, setting, text):
        box = self.control(device, setting).box
        box.setCurrentText(text)
        box.textActivated.emit(text)

    def grab(self, slider):
        option = QStyleOptionSlider()
        slider.initStyleOption(option)
        parts = QStyle.ComplexControl.CC_Slider, option, QStyle.SubControl.SC_SliderHandle
        at = slider.style().subControlRect(*parts, slider).center()
        QTest.mousePress(slider, LEFT, pos=at)
        return at

    def drag(self, device, setting, pixels):
        """Towards higher values."""
        slider = self.control(device, setting).slider
        step = QPoint(0, -1) if slider.orientation() == Qt.Orientation.Vertical else QPoint(1, 0)
        at = self.grab(slider)
        for _ in range(abs(pixels)):
            at += step if pixels > 0 else -step
            QTest.mouseMove(slider, at)
        QTest.mouseRelease(slider, LEFT, pos=at)

    def press(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        QTest.keyClick(QApplication.focusWidget() or self.window, key, modifier)

    def choose(self, *path):
        """A menu item, by the start of each title on the way."""
        holder = self.window.menuBar()
        for title in path:
            if isinstance(holder, QMenu):
                holder.aboutToShow.emit()
            action = next(a for a in holder.actions() if a.text().replace("&", "").startswith(title))
            # Not action.menu(), after which PySide 6.7 takes the menu's actions for deleted.
            holder = next((m for m in self.window.findChildren(QMenu) if m.menuAction() is action), None)
        assert action.isEnabled()
        action.trigger()

    def dialog(self, kind):
        def shown():
            return [each for each in self.window.findChildren(kind) if each.isVisible()]

        self.until(shown)
        return shown()[-1]

    def will_answer(self, *answers):
        """For each blocking question to come: a button's text, None for its default, or a path."""
        self._answers += answers

    def _answer(self):
        dialog = open_prompt()
        if dialog is None or self.leaves_prompts_open:
            return
        if not self._answers:
            self.questions.append("unexpected")
            dialog.reject()
        elif isinstance(dialog, QFileDialog):
            dialog.selectedFiles = [str(self._answers.pop(0))].copy
            QDialog.accept(dialog)
        elif isinstance(dialog, QMessageBox):
            answer = self._answers.pop(0)
            self.questions.append(dialog.text())
            next((b for b in dialog.buttons() if b.text() == answer), dialog.defaultButton()).click()
