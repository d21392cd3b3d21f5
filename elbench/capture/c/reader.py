"""The writes of a sketch, a driver or a table of registers."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from ...chips import chip_at
from ..events import Event, message
from ..ledger import Capture, excerpt
from ..syntax import Leave, Source, part
from .preprocessor import preprocessed
from .program import Program
from .values import Slot

_STARTS = ("setup", "main", "app_main")
_SETS_UP = re.compile(r"(?<!de)init|setup|probe|config|begin", re.IGNORECASE)
_ROLES = {"register": r"reg|offset|cmd|sub", "value": r"val|data|def", "address": r"addr|slave|dev|chip"}


def followed(capture: Capture) -> Program:
    program = Program(Source("cpp", preprocessed(capture)), capture)
    program.declare_globals(program.source.root)
    return program


def read_c(capture: Capture) -> Iterator[Event]:
    program = followed(capture)
    if entry := _entry(program, capture):
        with suppress(Leave):
            program.enter(entry, program.functions[entry][0], [], 0)
    _account(program, capture, entry)
    events = program.bus.events or _from_tables(program, capture)
    for line, text in enumerate(_unparsed_lines(program, capture), start=1):
        if not text:
            capture.use(line)
    return iter(events)


def _unparsed_lines(program: Program, capture: Capture) -> list[str]:
    """Blank but for those outside any function or declaration, which are left to the ledger."""
    lines = [""] * len(capture.lines)
    for node in program.source.root.children:
        if node.type not in ("function_definition", "declaration") and (
            node.has_error or "statement" in node.type
        ):
            for line in program.source.lines(node):
                lines[line - 1 : line] = capture.lines[line - 1 : line]
    return lines


def _entry(program: Program, capture: Capture) -> str | None:
    """The function to start from."""
    if asked := capture.choices.entry:
        if asked not in program.functions and asked not in program.globals:
            raise capture.error(f"it has no function or table called {asked}")
        return asked if asked in program.functions else None
    if start := next((name for name in _STARTS if name in program.functions), None):
        return start
    bodies = {name: nodes[0] for name, nodes in program.functions.items()}
    called = {name.rpartition(".")[2] for body in bodies.values() for name in program.calls_in(body)}
    roots = [name for name, body in bodies.items() if name not in called and program.may_write(body)]
    likely = [name for name in roots if _SETS_UP.search(name)] or roots
    if len(likely) > 1:
        capture.refuse(f"it has no setup() or main(). Choose one of {_listed(likely)} with --entry")
    elif likely:
        capture.remarks.add(f"It is followed from {excerpt(likely[0])}(); --entry changes that")
    return likely[0] if len(likely) == 1 else None


def _account(program: Program, capture: Capture, entry: str | None) -> None:
    for name, nodes in program.functions.items():
        if entry and name not in program.entered and program.may_write(part(nodes[0], "body") or nodes[0]):
            why = "runs for ever" if name == "loop" else f"is not reached from {entry}()"
            line = program.source.line(nodes[0])
            capture.not_followed(
                line, f"{excerpt(name)}() {why}, so its writes are left out; --entry chooses it"
            )


def _from_tables(program: Program, capture: Capture) -> list[Event]:
    tables = {name: rows for name, slot in program.globals.items() if (rows := _rows(slot))}
    if asked := capture.choices.entry:
        tables = {name: rows for name, rows in tables.items() if name == asked}
    # One in a namespace has two names.
    tables = {name: tables[name] for name in {program.globals[name]: name for name in tables}.values()}
    if len(tables) > 1:
        capture.refuse(f"it has several tables. Choose one of {_listed(list(tables))} with --entry")
    if len(tables) != 1:
        return []
    ((name, rows),) = tables.items()
    roles = _roles(rows)
    if not {"register", "value"} <= {*roles}:
        capture.refuse(f"it is not clear which columns of {excerpt(name)} are the register and the value")
        return []
    capture.refusals[:] = [each for each in capture.refusals if "--entry" not in each]
    capture.remarks.add(f"The table {excerpt(name)} is taken as writes, in order: {', '.join(roles)}")
    events = []
    for row in rows:
        given = {
            role: slot.value for role, slot in zip(roles, row.items or (), strict=False) if role in _ROLES
        }
        known = {
            role: value for role, value in given.items() if isinstance(value, int) and 0 <= value <= 0xFF
        }
        if len(known) == len({*roles} & _ROLES.keys()):
            at = known.get("address")
            at = at >> 1 if at is not None and not chip_at(at) and (at > 0x7F or chip_at(at >> 1)) else at
            events += message(row.line, at, [known["register"], known["value"]])
        else:
            capture.not_followed(
                row.line, "a row is left out: its values are not known from this file, or no bytes"
            )
    return events


def _rows(table: Slot) -> list[Slot]:
    items = table.items or [] if table.type.element else []
    if items and all(item.items is None for item in items):  # flat, with a pair on each line
        pairs = [items[n : n + 2] for n in range(0, len(items), 2)]
        lines = [{item.line for item in pair} for pair in pairs]
        apart = len(items) % 2 == 0 and len(set[int]().union(*lines)) == len(pairs) > 1
        return [Slot(items=p, line=p[0].line) for p in pairs] if apart and {*map(len, lines)} == {1} else []
    rows = [row for row in items if row.line and 2 <= len(row.items or ()) <= 4]
    numeric = any(all(isinstance(cell.value, int) for cell in row.items or ()) for row in rows)
    return rows if numeric and len(rows) == sum(bool(row.line) for row in items) else []


def _roles(rows: list[Slot]) -> list[str]:
    names, width = [name for name, _ in rows[0].type.fields], len(rows[0].items or ())
    roles = [next((r for r, word in _ROLES.items() if re.search(word, n, re.IGNORECASE)), n) for n in names]
    roles = ["value" if re.search("val|data", n, re.I) else r for n, r in zip(names, roles, strict=True)]
    if "register" not in roles:
        roles = ["register" if role == "address" else role for role in roles]
    if {"register", "value"} <= {*roles} and len({*roles}) == width:
        return [] if any("mask" in role.lower() for role in roles) else roles
    firsts = [(row.items or [Slot()])[0].value for row in rows]
    if width == 3 and any(isinstance(at, int) and (chip_at(at) or chip_at(at >> 1)) for at in firsts):
        return ["address", "register", "value"]
    return ["register", "value"] if width == 2 else []


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(excerpt, names[:12]))
