"""Unsaved edits, kept on disk so that they can be offered back after a crash."""

import json
import logging
import uuid
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from elbench.benchfile.reader import loads
from elbench.benchfile.writer import dumps
from elbench.devices.setup import Setup
from elbench.errors import InputError
from elbench.files.folders import state_folder
from elbench.files.outputs import write_atomically

from .document import Document
from .waiting import wait_for

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Draft:
    """The unsaved edits that a window left behind."""

    setup: Setup
    #: The bench file that it belongs to, if it was ever saved.
    origin: Path | None
    #: The file that holds the draft.
    file: Path
    #: The text of the bench file when the edits began.
    on_disk: str | None


def _lock(draft: Path) -> QLockFile:
    lock = QLockFile(f"{draft}.lock")
    lock.setStaleLockTime(0)  # only the death of its process makes it stale
    return lock


def abandoned_drafts() -> Iterator[Draft]:
    """Yield the drafts of windows that are no longer running."""
    for file in sorted(state_folder().glob("unsaved-*.json")):
        lock = _lock(file)
        if not lock.tryLock(0):
            continue
        lock.unlock()
        try:
            content = json.loads(file.read_text("utf-8"))
            setup = wait_for(partial(loads, content["text"], file.name))
            origin = Path(content["path"]) if content["path"] else None
            yield Draft(setup, origin, file, content.get("on_disk"))
        except (OSError, ValueError, KeyError, TypeError, InputError) as error:
            _log.warning("cannot read %s: %s", file, error)


class DraftKeeper(QObject):
    """Writes the document to a draft file while it has unsaved edits."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._file = state_folder() / f"unsaved-{uuid.uuid4().hex}.json"
        self._lock = _lock(self._file)
        # Laying out a large file takes seconds. One thread keeps the writes and the discards in order.
        self._pool = ThreadPoolExecutor(1)
        self._last_job: Future[None] = self._pool.submit(lambda: None)
        self._timer = QTimer(self, singleShot=True, interval=1000)
        self._timer.timeout.connect(self.keep)
        document.changed.connect(self._timer.start)

    def keep(self) -> None:
        """Start writing the draft in the background, or discard it if nothing is unsaved."""
        document = self._document
        if not document.modified:
            self.discard()
            return
        self._last_job.cancel()
        self._last_job = self._pool.submit(self._write, document.setup, document.path, document.on_disk)

    def keep_now(self) -> None:
        """Bring the draft up to date, and wait until that is done."""
        self.keep()
        wait_for(self._last_job.result)

    def discard(self) -> None:
        """Start removing the draft in the background."""
        self._timer.stop()
        self._last_job.cancel()
        self._last_job = self._pool.submit(self._remove)

    def _write(self, setup: Setup, origin: Path | None, on_disk: str | None) -> None:
        try:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            path = str(origin.absolute()) if origin else None
            write_atomically(self._file, json.dumps({"path": path, "text": dumps(setup), "on_disk": on_disk}))
        except (OSError, InputError) as error:
            _log.warning("cannot keep the unsaved edits: %s", error)

    def _remove(self) -> None:
        with suppress(OSError):
            self._file.unlink(missing_ok=True)
        self._lock.unlock()
