"""Bytes as captures spell them."""

import re
from collections.abc import Collection

from .ledger import Capture

_MARKED = re.compile(r"0x[\da-f]+|0b[01 ]{2,}|[\da-f]+h", re.IGNORECASE)
_HEX_IN_BRACKETS = re.compile(r"\((0x\w+)\)$")
_QUOTED = re.compile(r"'?(\d{1,3})'")
_ONLY_HEX = re.compile(r"0\d|[a-f][\da-f]|\d[a-f]", re.IGNORECASE)
_CHARACTERS = {"COMMA": 0x2C, "' '": 0x20, r"\0": 0, r"\t": 9, r"\n": 10, r"\r": 13, "\\\\": 0x5C}
_CHARACTERS |= {r"\a": 7, r"\b": 8, r"\v": 11, r"\f": 12}


def byte(text: str, base: int = 0, most: int = 0xFF) -> int:
    """Read 0x1F, 1Fh, 0b11111, or plain digits in `base`. In base 0 a leading zero means octal, as in C."""
    word = text.strip().lower().replace(" ", "")
    if word.startswith("0x") or word.endswith("h"):
        word = word.removesuffix("h")
        base = 16
    elif word.startswith("0b") and len(word) > 2:
        base = 2
    elif not base:
        base = 8 if word.startswith("0") else 10
    try:
        value = int(word if len(word) < 80 else "", base)
    except ValueError:
        raise ValueError(f"{text.strip()[:40]!r} is not a number") from None
    if not 0 <= value <= most:
        raise ValueError(f"{text.strip()[:40]} does not fit in {most.bit_length()} bits")
    return value


class Radix:
    """Reads an analyser's cells in the radix of its screen: 0x69, 105, 0b 0110 1001, i, '19', or i (0x69).

    A bare 7 is a number or a character, which only the other cells can tell.
    """

    def __init__(self, cells: Collection[str], capture: Capture) -> None:
        bare = [c for c in cells if c and not (_MARKED.fullmatch(c) or _HEX_IN_BRACKETS.search(c))]
        self._name = capture.choices.radix or _radix_of(bare, len(cells))
        self._known: dict[str, int] = {}
        if bare:
            capture.remarks.add(f"Values without 0x are read as {self._name}; --radix changes that")

    def value(self, cell: str) -> int:
        if cell not in self._known:
            self._known[cell] = self._parse(cell)
        return self._known[cell]

    def _parse(self, cell: str) -> int:
        if in_hex := _HEX_IN_BRACKETS.search(cell):
            return byte(in_hex[1])
        if quoted := _QUOTED.fullmatch(cell):
            return byte(quoted[1], 10)
        if self._name != "ascii":
            return byte(cell, 16 if self._name == "hex" else 10)
        if len(cell) == 1 and cell.isascii():
            return ord(cell)
        if cell in _CHARACTERS:
            return _CHARACTERS[cell]
        if cell.startswith(r"\x"):
            return byte(cell[2:], 16)
        raise ValueError(f"{cell[:40]!r} is no character, as the other values are")


def _radix_of(bare: list[str], cell_count: int) -> str:
    """Guess the radix from those of the cells that have no mark such as 0x."""
    textual = [c for c in bare if _QUOTED.fullmatch(c) or c in _CHARACTERS or c.startswith(r"\x")]
    letters = [c for c in bare if len(c) == 1 and not c.isdigit()]
    longer = [c for c in bare if len(c) > 1 and c.isalnum() and c not in _CHARACTERS]
    if textual or (letters and not longer and len(bare) == cell_count):
        return "ascii"
    return "hex" if any(map(_ONLY_HEX.fullmatch, longer)) else "decimal"
