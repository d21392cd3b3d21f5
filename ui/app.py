"""Starts the application, and turns the lamps off if it is interrupted or fails."""

import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import resources
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from elbench import __version__
from elbench.bench.signals import on_termination
from elbench.benchfile.reader import load
from elbench.files.folders import log_file

from .shell.window import MainWindow
from .state.preferences import preferences, remember_file
from .state.session import FRAME_MS
from .widgets.theme import THEMES, use_theme

_log = logging.getLogger("elbench")
_LONGEST_WAIT_MS = 300
#: A process that a signal ends exits with this plus the signal's number, as shells report it.
_SIGNAL_EXIT_BASE = 128
_MOST_LOG_BYTES = 1024 * 1024


def run(file: Path | None, adapter: str | None) -> int:
    """Open the window on `file` and `adapter`, and return the exit status once it has closed."""
    _start_log()
    application = QApplication(sys.argv[:1])
    dress(application)
    window = MainWindow()
    sys.excepthook = partial(_on_uncaught_error, window)
    with on_termination(_termination_handler(window)):
        if file:
            window.session.document.open(load(file, forbidden_ok=True), file)
            remember_file(file)
        _show_when_ready(window)
        QTimer.singleShot(0, lambda: begin(window, adapter))
        return application.exec()


def _show_when_ready(window: MainWindow) -> None:
    """Show the window once it is known what it connects to, so that no empty bench flashes by.

    A slow USB is not waited for.
    """
    timer = QTimer(window, singleShot=True, interval=_LONGEST_WAIT_MS)

    def show() -> None:
        timer.stop()
        window.session.connected.disconnect(show)
        window.show()

    window.session.connected.connect(show)
    timer.timeout.connect(show)
    timer.start()


def dress(application: QApplication) -> None:
    """Give the application its name, style, icon and theme."""
    application.setApplicationName("elbench")
    application.setDesktopFileName("elbench")
    application.setStyle("Fusion")
    application.setWindowIcon(QIcon(str(resources.files("elbench.resources") / "elbench.svg")))

    def follow_the_theme() -> None:
        use_theme(str(preferences().value("theme", THEMES[0])))

    application.styleHints().colorSchemeChanged.connect(follow_the_theme)
    follow_the_theme()


def begin(window: MainWindow, adapter: str | None) -> None:
    """Offer back the edits of a crashed window, then connect to `adapter`, or else to the likeliest one."""
    window.files.offer_drafts()
    if window.session.closed:
        return
    if adapter:
        window.bench.connect_to(adapter)
        window.toolbar.find_adapters(lambda ports, why_none: None)  # only to fill the list, with no message
    else:
        window.toolbar.find_adapters(window.bench.start)


def _termination_handler(window: MainWindow) -> Callable[[int], None]:
    """Return a signal handler that has the window turn all off and quit.

    The signal may come in any thread, so the window picks it up on its next frame.
    """
    received: list[int] = []

    def stop_if_signalled() -> None:
        if not received:
            return
        timer.stop()  # a second Ctrl-C must not cut the first one's All off short
        try:
            if failure := window.emergency_stop():
                _log.error("%s", failure)
                with suppress(OSError):  # the terminal may be what has gone
                    print(failure, file=sys.stderr)
        finally:
            window.shut_down()
            QApplication.exit(_SIGNAL_EXIT_BASE + received[0])

    timer = QTimer(window, interval=FRAME_MS)
    timer.timeout.connect(stop_if_signalled)
    timer.start()
    return received.append


def _on_uncaught_error(
    window: MainWindow, kind: type[BaseException], error: BaseException, trace: TracebackType | None
) -> None:
    """Ask for All off, log the error, keep the unsaved edits and tell the user."""
    if window.session.url:
        window.session.all_off()
    _log.critical("uncaught error", exc_info=(kind, error, trace))
    sys.__excepthook__(kind, error, trace)
    window.files.drafts.keep_now()
    window.device_area.complain(
        f"elbench failed, and asked for All off: {error!r}. Details are in {log_file()}"
    )


def _start_log() -> None:
    with suppress(OSError):  # a read-only home is no reason not to start
        log_file().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_file(), maxBytes=_MOST_LOG_BYTES, backupCount=1, encoding="utf-8")
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        _log.addHandler(handler)
    _log.setLevel(logging.INFO)
    _log.info("elbench %s, Python %s on %s", __version__, sys.version.split()[0], sys.platform)
