"""A devicetree's nodes, as the writes that Linux's driver makes of them."""

import re
from collections import ChainMap
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...chips import CHIPS
from ..c.expressions import calculate
from ..c.preprocessor import preprocessed
from ..events import Event, message
from ..ledger import Capture

_TOKEN = re.compile(r'("(?:\\.|[^"\\\n])*")|([{};])')
_CELL = re.compile(r"\((?:[^()]|\([^()]*\))*\)|[^\s<>,]+")


def is_devicetree(line: str) -> bool:
    return bool(re.search(r'/dts-v1/|(?:^|[{;])\s*compatible\s*=\s*"', line))


@dataclass
class _Node:
    """A devicetree's node, with its properties as text."""

    line: int
    parent: "_Node | None"
    properties: dict[str, str] = field(default_factory=dict)
    children: list["_Node"] = field(default_factory=list)


def read_devicetree(capture: Capture) -> Iterator[Event]:
    drivers = {f'"{chip.binding.compatible}"': chip.binding for chip in CHIPS.values() if chip.binding}
    for node in _nodes(preprocessed(capture), capture):
        own = node.properties
        for binding in (each for name, each in drivers.items() if name in own.get("compatible", "")):
            if own.get("status", '"okay"') not in ('"okay"', '"ok"'):
                capture.not_followed(node.line, "this node is disabled, so it is skipped")
                continue
            with capture.reading(node.line):
                merged = ChainMap(own, *(child.properties for child in reversed(node.children)))
                cells = {name: _cells(name, merged[name]) for name in binding.properties if name in merged}
                if len(address := _cells("reg", own.get("reg", ""))) != 1 or not 0 <= address[0] <= 0x7F:
                    raise ValueError("reg has to give the chip's 7-bit address")
                bus = str(node.parent.line) if node.parent and node.parent.line else ""
                for write in binding.writes(cells):
                    yield from message(node.line, address[0], write, bus=bus)
                capture.remarks.add(f"The settings are those that Linux's {binding.compatible} driver makes")
    capture.skip_the_rest("the rest of the devicetree")


def _nodes(text: str, capture: Capture) -> list[_Node]:
    """Parse the text into its nodes. One that is opened again by its label gets the later properties."""
    nodes: list[_Node] = []
    labelled: dict[str, _Node] = {}
    outer: list[_Node] = []
    now = _Node(0, None)
    start = 0
    line = 1
    for token in (each for each in _TOKEN.finditer(text) if each[2]):
        words = text[start : token.start()]
        start = token.end()
        line += words.count("\n")
        if token[2] == "{":
            outer.append(now)
            if (known := labelled.get(words.strip())) is None:
                nodes.append(known := _Node(line, now))
                now.children.append(known)
            now = known
            if words.strip().startswith("&"):
                labelled[words.strip()] = now
            labelled |= {f"&{label}": now for label in re.findall(r"(\w{1,64}):", words)}
        elif token[2] == "}":
            now = outer.pop() if outer else now
        elif "/delete-" in words:
            name = words.split()[-1]
            now.properties.pop(name, None)
            labelled.get(name, _Node(0, None)).properties.clear()
        else:
            name, _, value = words.partition("=")
            now.properties[name.strip()] = value.strip()
    if now.properties.get("compatible") and outer:
        capture.refuse("it ends inside a node", line)
    return nodes


def _cells(name: str, text: str) -> list[int]:
    values = [calculate(cell) for cell in _CELL.findall(text[:1000])]
    if None in values or not text.startswith("<"):
        raise ValueError(f"the value of {name} is not known from this file")
    return [value or 0 for value in values]
