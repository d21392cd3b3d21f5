"""A growing array that keeps its newest rows in memory, and the rest in a temporary file."""

import tempfile
import weakref
from threading import Lock
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..files.folders import state_folder

_BLOCK_ROWS = 8192
Rows = NDArray[Any]


class Spool:
    """An array that only grows, in blocks of which the oldest move to disk."""

    def __init__(self, dtype: np.dtype[Any], memory_bytes: int) -> None:
        self.dtype = dtype
        #: Why old rows cannot go to disk. They then stay in memory.
        self.error = ""
        self._most_blocks = max(memory_bytes // (_BLOCK_ROWS * dtype.itemsize), 1)
        self._blocks: list[Rows] = []
        self._blocks_on_disk = 0
        self._file: IO[bytes] | None = None
        self._length = 0
        self._lock = Lock()  # an export reads while samples are still being added

    def __len__(self) -> int:
        return self._length

    def extend(self, rows: Rows) -> None:
        with self._lock:
            self._extend(rows)

    def read(self, start: int, stop: int) -> Rows:
        """Return the rows from `start` up to, but without, `stop`."""
        with self._lock:
            return self._read(start, stop)

    def _extend(self, rows: Rows) -> None:
        while len(rows):
            offset = self._length % _BLOCK_ROWS
            if offset == 0:
                self._make_room()
                self._blocks.append(np.empty(_BLOCK_ROWS, self.dtype))
            room = _BLOCK_ROWS - offset
            part = rows[:room]
            rows = rows[room:]
            self._blocks[-1][offset : offset + len(part)] = part
            self._length += len(part)

    def _read(self, start: int, stop: int) -> Rows:
        stop = min(stop, self._length)
        parts = []
        while start < stop:
            block, offset = divmod(start, _BLOCK_ROWS)
            count = min(stop - start, _BLOCK_ROWS - offset)
            if self._file and block < self._blocks_on_disk:
                self._file.seek(start * self.dtype.itemsize)
                parts.append(np.frombuffer(self._file.read(count * self.dtype.itemsize), self.dtype))
            else:
                parts.append(self._blocks[block - self._blocks_on_disk][offset : offset + count])
            start += count
        return parts[0] if len(parts) == 1 else np.concatenate([np.empty(0, self.dtype), *parts])

    def _make_room(self) -> None:
        """Move the oldest blocks to disk until a new one fits in memory. A failure goes to `error`."""
        try:
            while len(self._blocks) >= self._most_blocks:
                file = self._file or self._open()
                data = self._blocks[0].tobytes()
                file.seek(self._blocks_on_disk * len(data))
                if file.write(data) != len(data):
                    raise OSError(0, "the disk is full")
                del self._blocks[0]
                self._blocks_on_disk += 1
            self.error = ""
        except OSError as error:
            self.error = f"old samples stay in memory: cannot write to {state_folder()}: {error.strerror}"

    def _open(self) -> IO[bytes]:
        # The file goes into the state folder, because the system's temporary folder may itself be memory.
        state_folder().mkdir(parents=True, exist_ok=True)
        self._file = tempfile.TemporaryFile(dir=state_folder(), buffering=0)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        return self._file
