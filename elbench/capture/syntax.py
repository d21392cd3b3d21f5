"""Parse trees from tree-sitter, and what the shell's and C's followers have in common."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from tree_sitter import Language, Node, Parser

from .ledger import TooLongError

#: Statements to follow, beyond those that the source's length accounts for.
SPARE_STEPS = 200_000


class JumpError(Exception):
    """A break, continue, return, exit or goto on its way out."""

    def __init__(self, word: str, value: object = None) -> None:
        self.word = word
        self.value = value


@contextmanager
def temporarily(follower: object, **attributes: object) -> Iterator[None]:
    """Set the attributes for the block, and put the old values back however it ends."""
    before = {name: getattr(follower, name) for name in attributes}
    vars(follower).update(attributes)
    try:
        yield
    finally:
        vars(follower).update(before)


@cache
def _language(name: str) -> Language:
    import tree_sitter_bash
    import tree_sitter_cpp

    return Language((tree_sitter_bash if name == "bash" else tree_sitter_cpp).language())


class Source:
    """A parsed text, with its line numbers and a budget of steps for following it."""

    def __init__(self, language: str, text: str) -> None:
        data = text.encode(errors="replace")
        self._tree = Parser(_language(language)).parse(data)
        self.root = self._tree.root_node
        self._starts = [0, *(found.end() for found in re.finditer(b"\n", data))]
        self._steps_left = SPARE_STEPS + len(data)

    def line(self, node: Node) -> int:
        return bisect_right(self._starts, node.start_byte)

    def lines(self, node: Node) -> range:
        return range(self.line(node), bisect_right(self._starts, max(node.end_byte - 1, node.start_byte)) + 1)

    def step(self, count: int = 1) -> None:
        """Spend steps of the budget. Raises TooLongError when it is used up."""
        self._steps_left -= count
        if self._steps_left < 0:
            raise TooLongError


def text_of(node: Node | None) -> str:
    return (node.text or b"").decode(errors="replace") if node else ""


def part(node: Node | None, name: str) -> Node | None:
    """Give the child that the grammar calls `name`."""
    return node.child_by_field_name(name) if node else None


def parts(node: Node | None) -> list[Node]:
    """Give the children, without punctuation, keywords and comments."""
    return [child for child in node.named_children if child.type != "comment"] if node else []


def first_part(node: Node | None) -> Node | None:
    return next(iter(parts(node)), None)


def has_child(node: Node, *types: str) -> bool:
    return any(child.type in types for child in node.children)


def walk(node: Node) -> Iterator[Node]:
    """Give the node and all below it, in the order of the text."""
    waiting = [node]
    while waiting:
        each = waiting.pop()
        yield each
        waiting += reversed(each.children)
