"""elbench's own C, Arduino and Python exports: their start-up steps."""

import ast
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from ..c.reader import followed
from ..events import Event, message
from ..ledger import Capture

_ENTRY = re.compile(r"\s*(?:#|/\*) elbench device (\{.*\})(?: \*/)?\s*")
_STEP_KINDS = ("ELBENCH_END", "ELBENCH_WRITE", "ELBENCH_PIN")
_REST = "code that is not the start-up steps"


def take_device_entries(capture: Capture) -> None:
    """Collect the names and board values that an export carries in its comments."""
    for text in capture.lines:
        if "elbench device" in text and (found := _ENTRY.fullmatch(text)):
            with suppress(ValueError, RecursionError):
                capture.entries.append(json.loads(found[1]))


def is_c(line: str) -> bool:
    return "elbench_step elbench_init_steps[]" in line


def read_c(capture: Capture) -> Iterator[Event]:
    known = followed(capture).globals
    kinds = {slot.value: name for name, slot in known.items() if name in _STEP_KINDS}
    steps = known["elbench_init_steps"].items if "elbench_init_steps" in known else None
    for row in steps or ():
        kind, *cells = (row.member(name).value for name in ("kind", "target", "reg", "value"))
        if kinds.get(kind) == "ELBENCH_END":
            break
        if kinds.get(kind) == "ELBENCH_PIN":
            capture.skip(row.line, "a step that sets a pin. An HV856's settings are not imported")
        elif kinds.get(kind) == "ELBENCH_WRITE" or kind is None:
            yield from _write(capture, row.line, cells)
    capture.skip_the_rest(_REST)


def is_python(line: str) -> bool:
    return line.startswith("# Made by elbench. It needs smbus2")


def read_python(capture: Capture) -> Iterator[Event]:
    try:
        module = ast.parse(capture.text)
    except (SyntaxError, ValueError, MemoryError) as error:
        raise capture.error(f"this Python cannot be parsed: {error}") from None
    for statement in module.body:
        if isinstance(statement, ast.Assign) and ast.unparse(statement.targets[0]) == "INIT":
            for step in getattr(statement.value, "elts", ()):
                action, *cells = getattr(step, "elts", None) or [step]
                if ast.unparse(action) not in ("verify", "wait"):
                    values = [cell.value if isinstance(cell, ast.Constant) else None for cell in cells]
                    yield from _write(capture, step.lineno, values if ast.unparse(action) == "write" else [])
    capture.skip_the_rest(_REST)


def _write(capture: Capture, line: int, cells: Sequence[object]) -> list[Event]:
    known = [cell for cell in cells if isinstance(cell, int) and 0 <= cell <= 0xFF]
    if len(known) == len(cells) == 3:
        return message(line, known[0], known[1:])
    capture.not_followed(line, "a step is left out: it is not a write of three plain bytes")
    return []
