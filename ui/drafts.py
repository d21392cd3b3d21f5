"""Unsaved edits, kept on disk so that they can be offered back after a crash."""

import json
import logging
import uuid
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from elbench.chips.setup import Setup
from elbench.errors import InputError
from elbench.files.bench_reader import loads
from elbench.files.bench_writer import dumps
from elbench.files.folders import state_folder
from elbench.files.text import write_atomically

from .document import Document

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Draft:
    setup: Setup
    #: The bench file that it belongs to, if it was ever saved.
    origin: Path | None
    file: Path


def _lock(draft: Path) -> QLockFile:
    lock = QLockFile(f"{draft}.lock")
    lock.setStaleLockTime(0)  # only the death of its process makes it stale
    return lock


def abandoned_drafts() -> Iterator[Draft]:
    """Those of windows that are no longer running."""
    for file in sorted(state_folder().glob("unsaved-*.json")):
        lock = _lock(file)
        if not lock.tryLock(0):
            continue
        lock.unlock()
        try:
            content = json.loads(file.read_text("utf-8"))
            yield Draft(loads(content["text"], file.name), content["path"] and Path(content["path"]), file)
        except (OSError, ValueError, KeyError, TypeError, InputError) as error:
            _log.warning("cannot read %s: %s", file, error)


class DraftKeeper(QObject):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._file = state_folder() / f"unsaved-{uuid.uuid4().hex}.json"
        self._lock = _lock(self._file)
        self._timer = QTimer(self, singleShot=True, interval=1000)
        self._timer.timeout.connect(self.keep)
        document.changed.connect(self._timer.start)

    def keep(self) -> None:
        document = self._document
        if not document.modified:
            self.discard()
            return
        try:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            path = document.path and str(document.path.absolute())
            write_atomically(self._file, json.dumps({"path": path, "text": dumps(document.setup)}))
        except (OSError, InputError) as error:
            _log.warning("cannot keep the unsaved edits: %s", error)

    def discard(self) -> None:
        self._timer.stop()
        with suppress(OSError):
            self._file.unlink(missing_ok=True)
        self._lock.unlock()
