"""The writes of a sketch, a driver or a table of registers."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from ...chips import chip_at
from ..events import Event, message
from ..ledger import Capture, excerpt
from ..syntax import JumpError, Source, part
from .preprocessor import preprocessed
from .program import ENTRY_POINTS, Program
from .values import Slot

_SETS_UP = re.compile(r"(?<!de)init|setup|probe|config|begin", re.IGNORECASE)
_ROLES = {"register": r"reg|offset|cmd|sub", "value": r"val|data|def", "address": r"addr|slave|dev|chip"}


def followed(capture: Capture) -> Program:
    """Parse the capture as C, and declare its globals."""
    program = Program(Source("cpp", preprocessed(capture)), capture)
    program.declare_globals(program.source.root)
    return program


def read_c(capture: Capture) -> Iterator[Event]:
    program = followed(capture)
    if entry := _entry(program, capture):
        with suppress(JumpError):
            program.enter(entry, program.functions[entry][0], arguments=[], callers=[])
    _report_unreached(program, capture, entry)
    events = program.bus.events or _from_tables(program, capture)
    unparsed = _unparsed_lines(program)
    capture.use_all(line for line in range(1, len(capture.lines) + 1) if line not in unparsed)
    return iter(events)


def _unparsed_lines(program: Program) -> set[int]:
    """Give the lines outside any function or declaration, which are left to the ledger."""
    lines: set[int] = set()
    for node in program.source.root.children:
        stray = node.has_error or "statement" in node.type
        if stray and node.type not in ("function_definition", "declaration"):
            lines.update(program.source.lines(node))
    return lines


def _entry(program: Program, capture: Capture) -> str | None:
    """Choose the function to start from."""
    if asked := capture.choices.entry:
        if asked not in program.functions and asked not in program.globals:
            raise capture.error(f"it has no function or table called {asked}")
        return asked if asked in program.functions else None
    if start := next((name for name in ENTRY_POINTS if name in program.functions), None):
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


def _report_unreached(program: Program, capture: Capture, entry: str | None) -> None:
    for name, nodes in program.functions.items():
        if entry and name not in program.entered and program.may_write(part(nodes[0], "body") or nodes[0]):
            why = "runs for ever" if name == "loop" else f"is not reached from {entry}()"
            remark = f"{excerpt(name)}() {why}, so its writes are left out; --entry chooses it"
            capture.not_followed(program.source.line(nodes[0]), remark)


def _from_tables(program: Program, capture: Capture) -> list[Event]:
    tables = {name: rows for name, slot in program.globals.items() if (rows := _rows(slot))}
    if asked := capture.choices.entry:
        tables = {name: rows for name, rows in tables.items() if name == asked}
    names = {program.globals[name]: name for name in tables}  # a table in a namespace has two names
    tables = {name: tables[name] for name in names.values()}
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
        cells = {role: slot.value for role, slot in zip(roles, row.items or (), strict=False)}
        known = {role: cell for role, cell in cells.items() if isinstance(cell, int) and 0 <= cell <= 0xFF}
        if all(role in known for role in roles if role in _ROLES):
            address = known.get("address")
            if address is not None and not chip_at(address) and (address > 0x7F or chip_at(address >> 1)):
                address >>= 1
            events += message(row.line, address, [known["register"], known["value"]])
        else:
            why = "a row is left out: its values are not known from this file, or no bytes"
            capture.not_followed(row.line, why)
    return events


def _rows(table: Slot) -> list[Slot]:
    """Give the rows of an array that looks like a table of registers, and none of any other."""
    items = table.items if table.items and table.type.element else []
    if items and all(item.items is None for item in items):  # flat, with a pair on each line
        pairs = [items[n : n + 2] for n in range(0, len(items), 2)]
        lines = [{item.line for item in pair} for pair in pairs]
        apart = len(items) % 2 == 0 and len(set[int]().union(*lines)) == len(pairs) > 1
        return [Slot(items=p, line=p[0].line) for p in pairs] if apart and {*map(len, lines)} == {1} else []
    rows = [row for row in items if row.line and 2 <= len(row.items or ()) <= 4]
    numeric = any(all(isinstance(cell.value, int) for cell in row.items or ()) for row in rows)
    return rows if numeric and len(rows) == sum(1 for row in items if row.line) else []


def _roles(rows: list[Slot]) -> list[str]:
    """Give each column's role, from its field's name or else from the table's shape."""
    width = len(rows[0].items or ())
    roles = [_role(name) for name, _ in rows[0].type.fields]
    if "register" not in roles:
        roles = ["register" if role == "address" else role for role in roles]
    if {"register", "value"} <= {*roles} and len({*roles}) == width:
        return [] if any("mask" in role.lower() for role in roles) else roles
    firsts = [(row.items or [Slot()])[0].value for row in rows]
    if width == 3 and any(isinstance(at, int) and (chip_at(at) or chip_at(at >> 1)) for at in firsts):
        return ["address", "register", "value"]
    return ["register", "value"] if width == 2 else []


def _role(field: str) -> str:
    if re.search("val|data", field, re.IGNORECASE):
        return "value"
    return next((role for role, words in _ROLES.items() if re.search(words, field, re.IGNORECASE)), field)


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(excerpt, names[:12]))
