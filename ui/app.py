"""Starts the application, and turns the lamps off if it is interrupted or fails."""

import logging
import signal
import sys
from contextlib import suppress
from importlib import resources
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from elbench import __version__
from elbench.files.bench_reader import load
from elbench.files.folders import log_file

from .preferences import preferences, remember_file
from .theme import THEMES, use_theme
from .window import MainWindow

_log = logging.getLogger("elbench")


def run(file: Path | None, adapter: str | None) -> int:
    _start_log()
    application = QApplication(sys.argv[:1])
    dress(application)
    window = MainWindow()
    _guard(window)
    if file:
        window.session.document.open(load(file), file)
        remember_file(file)
    window.show()
    QTimer.singleShot(0, lambda: begin(window, adapter))
    return application.exec()


def dress(application: QApplication) -> None:
    application.setApplicationName("elbench")
    application.setDesktopFileName("elbench")
    application.setStyle("Fusion")
    application.setWindowIcon(QIcon(str(resources.files("elbench.resources") / "elbench.svg")))
    use_theme(str(preferences().value("theme", THEMES[0])))


def begin(window: MainWindow, adapter: str | None) -> None:
    window.files.offer_drafts()
    if window.session.closed:
        return
    if adapter:
        window.bench.connect_to(adapter)
    window.toolbar.find_adapters((lambda ports, why_none: None) if adapter else window.bench.start)


def _guard(window: MainWindow) -> None:
    """Python's signal handlers get their turn because the session's timer runs Python code every frame."""
    stopping = False

    def stop(number: int, frame: object) -> None:
        nonlocal stopping
        if not stopping:  # a second Ctrl-C must not cut the first one's all off short
            stopping = True
            QTimer.singleShot(0, lambda: end(number))

    def end(number: int) -> None:
        try:
            if failure := window.emergency_stop():
                _log.error("%s", failure)
                print(failure, file=sys.stderr)
        finally:
            window.shut_down()
            QApplication.exit(128 + number)

    def failed(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        _log.critical("uncaught error", exc_info=(kind, error, trace))
        sys.__excepthook__(kind, error, trace)
        if window.session.url:
            window.session.all_off()
        window.files.drafts.keep()
        window.centre.complain(
            f"elbench failed, and asked for all off: {error!r}. Details are in {log_file()}"
        )

    sys.excepthook = failed
    signal.signal(signal.SIGINT, stop)
    signal.signal(signal.SIGTERM, stop)
    if sys.platform == "win32":
        signal.signal(signal.SIGBREAK, stop)
    elif signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as it is under nohup
        signal.signal(signal.SIGHUP, stop)


def _start_log() -> None:
    with suppress(OSError):  # a read-only home is no reason not to start
        log_file().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_file(), maxBytes=1 << 20, backupCount=1, encoding="utf-8")
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        _log.addHandler(handler)
    _log.setLevel(logging.INFO)
    _log.info("elbench %s, Python %s on %s", __version__, sys.version.split()[0], sys.platform)
