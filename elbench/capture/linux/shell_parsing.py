"""Parses a shell script, also one with a broken line or with prose around it."""

import re
import shlex

from ..ledger import MOST_NAMED, Capture
from ..syntax import Source, walk
from .i2c_tools import TOOLS, WRITER

_FUNCTION = re.compile(r"\s*(?:function\s+([\w-]+)|([\w-]+)\s*\(\))")
_ASSIGNED = re.compile(r"(?<![\w-])([A-Za-z_]\w*)\+?=")


def parsed(lines: list[str], capture: Capture) -> Source:
    """Parse the script without the lines that break it, so that the others still count."""
    functions = {found[1] or found[2] for text in lines if (found := _FUNCTION.match(text))}
    for _ in range(MOST_NAMED):
        source = Source("bash", "\n".join(lines) + "\n")
        if not (broken := next((n for n in walk(source.root) if n.is_error or n.is_missing), None)):
            return source
        around = source.lines(broken.parent or broken)
        suspects = [n for n in around if n <= len(lines) and lines[n - 1].strip()]
        later = [n for n in suspects if n >= source.line(broken)] or suspects[-1:] or [len(lines)]
        line = next((n for n in suspects if _has_open_quote(lines[n - 1])), later[0])
        if re.search(r"\b(then|do|esac|fi|done)\s*;?\s*$|^\s*case\b|[{}]\s*$", lines[line - 1]):
            raise capture.error(f"the block around line {line} is not valid shell, so it cannot be followed")
        # It may also write through a function or a variable, or set one that a write uses.
        names = _ASSIGNED.findall(text := lines[line - 1])
        if WRITER.search(text) or names or "$" in text or functions & {*re.findall(r"[\w-]+", text)}:
            capture.not_followed(line, "this line is not valid shell, and is skipped")
        lines[line - 1] = " ".join(f"{name}=$RANDOM" for name in names)
    # What is left of it is prose around some commands.
    plain = re.compile(rf"\s*(sudo )?({'|'.join(TOOLS)}) [\w @=+-]*")
    return Source("bash", "\n".join(text if plain.fullmatch(text) else "" for text in lines) + "\n")


def _has_open_quote(line: str) -> bool:
    try:
        shlex.split(line[:500], comments=True)
    except ValueError:
        return not line.endswith("\\")
    return False
