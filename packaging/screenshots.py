"""Takes the manual's pictures. Given a folder, it puts every panel and dialog there, in both themes."""

import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication, QDialog, QToolButton, QWidget

from elbench.benchfile.reader import example
from elbench.devices.setup import Setup
from elbench.reporting.wiring import wiring_svg
from elbench.ui.app import begin, dress
from elbench.ui.shell.window import MainWindow
from elbench.ui.widgets.theme import use_theme

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
IN_THE_MANUAL = ("window", "keypad", "fault", "sweep", "export", "table", "sequence", "import")
#: A 1366 x 768 screen, less a title bar and a task bar.
SIZE = (1366, 700)
#: Each picture's name and widget. The widget is grabbed before the generator goes on.
Shots = Iterator[tuple[str, QWidget]]


def wait(seconds: float) -> None:
    """Let Qt's event loop run for that long."""
    loop = QEventLoop()
    QTimer.singleShot(int(seconds * 1000), loop.quit)
    loop.exec()


def panels(window: Any) -> Shots:
    """Show the window with a trace in its plot, each device's panel, and the register view."""
    for codes in ({"iset": 7}, {"ton2": 20_000, "ton3": 70_000}, {"iset": 9}, {"ton1": 90_000}):
        wait(2.2)
        window.editor.edit("backlight", codes)
    wait(1.5)
    yield "window", window
    for name in window.session.document.setup.devices:
        window.devices.choose(name)
        yield name, window
        page = window.device_area.page
        for fold in page.panel.findChildren(QToolButton):
            fold.click()
            wait(0.1)
            page.panel.verticalScrollBar().setValue(10_000)
            yield f"{name}-unfolded", window
            fold.click()
    window.devices.choose("backlight")
    window.device_area.page.tabs.setCurrentIndex(1)
    window.docks["Bus log"].raise_()
    yield "registers", window
    window.device_area.page.tabs.setCurrentIndex(0)
    window.docks["Faults"].raise_()


def boot_capture() -> str:
    """Return a Saleae export of firmware that enables a backlight too early."""
    writes = ("69 13 08", "69 03 00", "50 00 1A", "69 02 37", "69 04 3F", "69 05 D1", "69 0C 02")
    lines = ["Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n"]
    for packet, write in enumerate(writes):
        address, *data = write.split()
        for index, byte in enumerate(data):
            time = 0.25 + 0.0016 * packet + 0.00009 * index
            lines.append(f"{time:.6f},{packet},0x{address},0x{byte},Write,ACK\n")
    return "".join(lines)


def dialogs(window: Any, folder: Path) -> Shots:
    """Open each dialog in turn, with something to show in it. `folder` takes a scratch file."""
    tools = window.tools
    capture = folder / "boot.csv"
    capture.write_text(boot_capture(), "utf-8")
    tools.snapshots.take("Day", "Readable in sunlight")
    window.editor.edit("backlight", {"iset": 3})
    tools.snapshots.take("Night", "Matched to the dials")
    openers = {
        "sweep": lambda: tools.sweep("backlight"),
        "table": lambda: tools.curves("backlight"),
        "sequence": lambda: tools.sequences("keypad"),
        "meter": tools.meter,
        "board-check": tools.board_check,
        "snapshots": tools.show_snapshots,
        "design": lambda: tools.design("backlight"),
        "export": tools.export,
        "import": lambda: tools.import_capture(capture),
        "compare": tools.compare,
        "device": window.edit_current,
        "details": window.edit_details,
        "scan": window.bench.scan,
        "doctor": window.check_connection,
        "wiring": tools.wiring,
        "about": tools.about,
    }
    for name, opener in openers.items():
        opener()
        wait(0.5)
        dialog = newest_dialog(window)
        if name in ("sweep", "board-check"):
            dialog.start.click()
            wait(2.5)
        elif name == "table":
            dialog.start.click()
            while dialog.running:
                wait(0.5)
        elif name == "import":
            dialog.transfers.table.selectRow(3)
        elif name == "design":
            dialog.choice.setCurrentText("MAX25014: SEPIC stage and compensation")
        yield name, dialog
        if name == "device":
            dialog.tabs.setCurrentIndex(1)
            yield "limits", dialog
        dialog.close()


def failures(window: Any) -> Shots:
    """Show a fault, the review after All off, an unplugged adapter, and the window without a bench."""
    window.session.on_simulator(lambda board: board["backlight"].inject("open", 2))
    wait(2)
    yield "fault", window
    window.faults.details.click()
    dialog = newest_dialog(window)
    yield "fault-details", dialog
    dialog.close()
    window.session.all_off()
    wait(0.5)
    window.bench.review()
    dialog = newest_dialog(window)
    yield "review", dialog
    dialog.close()
    window.session.on_simulator(lambda board: setattr(board, "unplugged", True))
    window.editor.edit("backlight", {"iset": 1})
    yield "unplugged", window
    window.session.disconnect_adapter()
    window.session.on_simulator(lambda board: board.repair())
    window.session.document.open(Setup())
    yield "welcome", window


def newest_dialog(window: QWidget) -> Any:
    return [dialog for dialog in window.findChildren(QDialog) if dialog.isVisible()][-1]


def take(theme: str, folder: Path | None) -> None:
    """Save every picture into `folder`, or without one, the manual's into docs/images."""
    with tempfile.TemporaryDirectory() as home:
        os.environ["ELBENCH_HOME"] = home
        use_theme(theme)
        window = MainWindow()
        window.resize(*SIZE)
        window.show()
        begin(window, "sim://")
        for shots in (panels(window), dialogs(window, Path(home)), failures(window)):
            for name, widget in shots:
                wait(0.4)
                if folder:
                    widget.grab().save(str(folder / f"{name}-{theme}.png"))
                elif name in IN_THE_MANUAL:
                    widget.grab().save(str(IMAGES / f"{name}.png"))
        window.shut_down()
        window.close()


if __name__ == "__main__":
    application = QApplication([])
    dress(application)
    if len(sys.argv) > 1:
        Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
        take("light", Path(sys.argv[1]))
        take("dark", Path(sys.argv[1]))
    else:
        IMAGES.mkdir(exist_ok=True)
        take("light", None)
        (IMAGES / "wiring.svg").write_text(wiring_svg(example()), "utf-8")
