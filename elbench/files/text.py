"""Text files as editors really save them."""

import codecs
import io
import locale
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from ..errors import InputError

_CHUNK_BYTES = 1 << 16
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_EAST_ASIAN_PAGES = ("cp932", "gbk", "cp949")
_PAGES_WITH_OMEGA = ("cp1253", *_EAST_ASIAN_PAGES)
_CONSOLE_PAGES = (
    "cp437",
    "cp850",
    "cp852",
    "cp866",
    "cp737",
    "cp857",
    "cp775",
    "cp862",
    "cp1252",
    "cp932",
    "gbk",
    "cp949",
    "cp950",
)
_UNIT_SIGNS = re.compile("[µΩ°]")
_GARBLED_LETTER = re.compile("[┬├─┼╬╨╤Ã]")


def _likely_encodings(data: bytes) -> list[str]:
    """Return the encodings to try, the most likely first."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return [encoding]
    # In UTF-16, every other byte of Latin text is zero.
    head = data[:200]
    if head.count(0) > len(head) // 4:
        little_endian = head[1::2].count(0) > head[::2].count(0)
        return ["utf-16-le" if little_endian else "utf-16-be"]
    system_pages = [locale.getencoding()] if sys.platform == "win32" else []
    omega_pages = [page for page in _PAGES_WITH_OMEGA if _has_ohms(data, page)]
    in_both = [page for page in system_pages if page in omega_pages]
    return ["utf-8", *in_both, *omega_pages, *system_pages, "cp1252", *_EAST_ASIAN_PAGES]


def _has_ohms(data: bytes, page: str) -> bool:
    """Say whether the data holds a resistor's unit in this code page, which gives the page away."""
    return any(unit.encode(page) in data for unit in ("kΩ", ' Ω"'))


def _encoding_of(data: bytes, name: str, *, whole: bool) -> str:
    """Return the first likely encoding in which the data is text. Raises InputError.

    Unless `whole`, the data is only the file's start, and may end inside a character or in NULs.
    """
    for encoding in _likely_encodings(data):
        decoder = codecs.getincrementaldecoder(encoding)()
        try:
            text = decoder.decode(data, final=whole)
        except UnicodeError:
            continue
        if not whole:
            text = text.rstrip("\0")
        if "\0" not in text:
            return encoding
    raise InputError(f"{name}: this is not a text file; save it as UTF-8")


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    """Open a text file that is too large to hold whole. Its encoding is told from its start."""
    try:
        with path.open("rb", buffering=_CHUNK_BYTES) as file:
            assert isinstance(file, io.BufferedReader)
            encoding = _encoding_of(file.peek(), str(path), whole=False)
            with io.TextIOWrapper(file, encoding, errors="replace") as text:
                yield text
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from error


def guess_note(path: Path, encoding: str) -> str:
    """Return what to tell the user of a file that was read in this encoding: "", unless it was a guess."""
    if encoding.startswith("utf"):
        return ""
    return (
        f"{path} is not UTF-8, and its code page is guessed as {encoding}. "
        "If its text looks wrong, save it as UTF-8"
    )


def read_text(path: Path, most_bytes: int) -> str:
    """Return the file's text, whatever its encoding. Raises InputError, also above `most_bytes`."""
    text, _ = read_text_and_note(path, most_bytes)
    return text


def read_text_and_note(path: Path, most_bytes: int) -> tuple[str, str]:
    """Return the file's text, and a note for the user if its encoding was guessed or repaired, or else ""."""
    data = _read_bytes(path, most_bytes)
    encoding = _encoding_of(data, str(path), whole=True)
    text = data.decode(encoding).lstrip("\ufeff")
    if encoding.startswith("utf") and (repair := _ungarbled(text)):
        meant, page = repair
        note = f"{path} was garbled by a redirection through code page {page}, and is read as it was meant"
        return meant, note
    return text, guess_note(path, encoding)


def _read_bytes(path: Path, most_bytes: int) -> bytes:
    data = bytearray()
    try:
        with path.open("rb") as file:
            # A pipe or a device states no size, so the bytes are counted as well.
            stated_size = os.fstat(file.fileno()).st_size
            while max(stated_size, len(data)) <= most_bytes and (piece := file.read(_CHUNK_BYTES)):
                data += piece
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from error
    if max(stated_size, len(data)) > most_bytes:
        raise InputError(f"{path}: it is larger than {most_bytes >> 20} MiB, the most that is read")
    return bytes(data)


def _ungarbled(text: str) -> tuple[str, str] | None:
    """Return the text as it was meant and the code page that garbled it, or None if it is not garbled.

    PowerShell's `>` takes a program's UTF-8 for the console's code page, which turns µ into ┬╡.
    """
    if text.isascii():
        return None
    for page in _CONSOLE_PAGES:
        with suppress(UnicodeError):
            meant = text.encode(page).decode("utf-8")
            # A short word in Cyrillic can be valid UTF-8 by chance, so it takes a sign as well.
            if _UNIT_SIGNS.search(meant) or _GARBLED_LETTER.search(text):
                return meant, page
    return None


def unix_lines(text: str) -> str:
    """Return the text with every line ending as LF."""
    return text.replace("\r\n", "\n").replace("\r", "\n")


def spreadsheet_text(text: str) -> str:
    """Return a CSV cell that a spreadsheet shows as text, instead of running it as a formula."""
    if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")):
        return f"'{text}"
    return text


def from_spreadsheet(cell: str) -> str:
    """Return the cell without the apostrophe that `spreadsheet_text` may have put before it."""
    return cell[1:] if spreadsheet_text(cell[1:]) == cell else cell
