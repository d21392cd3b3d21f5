"""A chip as a Linux devicetree node."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Property(NamedTuple):
    """One line of a node."""

    name: str
    cells: Sequence[int | str]
    comment: str


@dataclass(frozen=True)
class Node:
    """The node that an export writes for a device."""

    name: str
    compatible: str
    properties: Sequence[Property]
    #: A line for each setting that the binding cannot carry. It starts with the setting's name.
    left_out: Sequence[str]


@dataclass(frozen=True)
class Binding:
    """What Linux's driver writes for a node, so that an import can turn the node into settings."""

    compatible: str
    #: The names of the properties that the driver reads.
    properties: Sequence[str]
    #: The (register, value) writes, given those of the properties that the node has. Raises ValueError.
    writes: Callable[[Mapping[str, Sequence[int]]], Sequence[tuple[int, int]]]
