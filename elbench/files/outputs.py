"""Writes that are whole or do not happen."""

import errno
import os
import shutil
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError

Content = str | bytes | Iterable[bytes]
# Windows' error codes.
_ACCESS_DENIED = 5
_SHARING_ERRORS = (32, 33)
_RETRY_SECONDS = (0.02, 0.05, 0.1, 0.3, 0.5)
_HELD = (
    "another program has it open, such as Excel or a virus scanner. Close it there, "
    "or choose another name. The file is as it was"
)


@contextmanager
def naming_the_cause(name: object) -> Iterator[None]:
    """Turn an OSError in the block into an InputError that says why `name` cannot be written."""
    try:
        yield
    except OSError as error:
        cause = _HELD if _is_held(error) else (error.strerror or error)
        raise InputError(f"{name}: cannot write it: {cause}") from error


def _is_held(error: OSError) -> bool:
    """Say whether the error is Windows' refusal to replace a file that is open elsewhere.

    That comes as a sharing violation, or as access denied to a move.
    """
    code = getattr(error, "winerror", None)
    was_a_move = error.filename2 is not None
    return code in _SHARING_ERRORS or (code == _ACCESS_DENIED and was_a_move)


def _move(source: Path, target: Path) -> None:
    """Move a file over another, and try again while one is held, as a new file is by a virus scanner."""
    for seconds in _RETRY_SECONDS:
        try:
            source.replace(target)
            return
        except OSError as error:
            if not _is_held(error):
                raise
            time.sleep(seconds)
    source.replace(target)


def is_stream(path: Path) -> bool:
    """Say whether the path is a device or a pipe, which cannot be swapped for a file."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


class Draft:
    """A file's next contents, kept in a temporary file beside it until `commit`. Raises InputError."""

    def __init__(self, path: Path, content: Content) -> None:
        self._name = path
        self.target = Path(os.path.realpath(path))  # write through a link, instead of replacing it
        self._file = self.target.parent / f".elbench-{uuid.uuid4().hex}.tmp"
        try:
            with naming_the_cause(path):
                if self.target.is_dir():
                    raise IsADirectoryError(errno.EISDIR, "it is a folder")
                if self.target.exists() and not os.access(self.target, os.W_OK):
                    raise PermissionError(errno.EACCES, "it is read-only")
                with self._file.open("xb") as file:
                    file.writelines(_pieces(content))
                    file.flush()
                    os.fsync(file.fileno())
        except BaseException:
            self.discard()
            raise

    def commit(self, backup: Path | None = None) -> None:
        """Put the new contents in the file's place, and move the old file to `backup`, if given."""
        try:
            with naming_the_cause(self._name):
                if self.target.exists():
                    shutil.copymode(self.target, self._file)
                if backup:
                    _move(self.target, backup)
                try:
                    _move(self._file, self.target)
                except OSError:
                    if backup:
                        _move(backup, self.target)
                    raise
        finally:
            self.discard()

    def discard(self) -> None:
        """Delete the temporary file, if it is still there."""
        with suppress(OSError):
            self._file.unlink()


def check_writable(path: Path) -> None:
    """Raise InputError now if the path cannot be written.

    This is for an output that is only written after lamps have been lit.
    """
    if not is_stream(path):
        Draft(path, b"\n").discard()
        if os.name == "nt" and path.exists():
            with naming_the_cause(path):
                _move(path, path)  # fails while another program holds it
    elif path.is_char_device():
        with naming_the_cause(path), path.open("wb", buffering=0) as device:
            device.write(b"")


def write_atomically(path: Path, content: Content, backup: Path | None = None) -> None:
    """Write the file whole or not at all, or to a device or pipe directly. Raises InputError.

    The file that is there now moves to `backup`, if given.
    """
    if is_stream(path):
        with naming_the_cause(path):
            path.write_bytes(b"".join(_pieces(content)))
    else:
        Draft(path, content).commit(backup)


def _pieces(content: Content) -> Iterable[bytes]:
    if isinstance(content, str):
        return [content.encode()]
    if isinstance(content, bytes):
        return [content]
    return content
