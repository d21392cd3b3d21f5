"""Plain lists of register and value, with or without an address in front."""

import re

from .base import Capture, Lines, Message, byte

_COMMENT = re.compile(r"(?:#|//|/\*).*")
_SEPARATORS = re.compile(r"[\s,;:={}\[\]()\"']+")
_NUMBER = re.compile(r"0x[0-9a-f]+|0b[01]+|[0-9a-f]{1,3}h?")
_MARKED = re.compile(r"0x.+|0b[01]{2,}|.+h")
_LOOKS_HEX = re.compile(r"0\d|.*[a-f].*")


def _numbers(text: str) -> list[str]:
    """Those at the start of the line; a name or a remark may follow."""
    words = [word for word in _SEPARATORS.split(_COMMENT.sub("", text).lower()) if word]
    count = next((n for n, word in enumerate(words) if not _NUMBER.fullmatch(word)), len(words))
    return words[:count] if count or not words else [""]


def is_list(line: str) -> bool:
    return len(_numbers(line)) in (2, 3)


def read_list(lines: Lines, capture: Capture) -> None:
    rows: list[tuple[int, list[str]]] = []
    heading = ""
    for line, text in lines:
        words = _numbers(text)
        if not rows and len(words) < 2:
            heading += text.lower()
        elif words:
            rows.append((line, words))
    width = min(3, *(len(words) for _, words in rows if len(words) > 1))
    if (
        width == 3
        and heading
        and not re.search(r"\b(addr|dev|chip|slave|i2c)\w*\W+reg", heading)
        and "reg" in heading
    ):
        width = 2  # the third column is something else, such as the value in decimal
    bare = {word for _, words in rows for word in words[:width] if word and not _MARKED.fullmatch(word)}
    base = 16 if "hex" in heading or any(map(_LOOKS_HEX.fullmatch, bare)) else 10
    if any(len(word) > 1 for word in bare):
        capture.remarks.add(f"Numbers without 0x are read as {'hex' if base == 16 else 'decimal'}")
    for line, words in rows:
        try:
            if len(words) < width:
                raise ValueError("expected a register and a value, such as 0x02,0x37")
            *address, register, value = (byte(word, base) for word in words[:width])
            capture.messages.append(Message(line, address[0] if address else None, False, [register, value]))
        except ValueError as error:
            capture.unreadable(line, error)
