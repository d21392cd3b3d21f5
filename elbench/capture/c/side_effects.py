"""What code that is not followed may write to the bus, and which variables it may change."""

import re
from collections import ChainMap, defaultdict
from collections.abc import Iterator

from tree_sitter import Node

from ..ledger import Capture
from ..syntax import Source, part, parts, temporarily, text_of, walk
from .bus_calls import Bus, may_write
from .declarations import Declarations, declared_name, is_reference
from .values import Pointer, Slot

JUMPS = ("return_statement", "break_statement", "continue_statement", "goto_statement")
_EFFECTS = ("call_expression", "assignment_expression", "update_expression", "declaration", *JUMPS)
_VARIABLES = ("identifier", "qualified_identifier", "subscript_expression", "field_expression")
_SETS_ITS_ARGUMENT = re.compile(r"^[A-Z_\d]+$|(?i:\.(get|read)$|bit|swap|load)")
_ONLY_READS = re.compile(
    r"Serial\d?\.(print|write)|print|Wire\d?\.write|(dev|pr)_(dbg|debug|info|warn|err)|\w*LOG"
)


def callee(call: Node) -> str:
    return re.sub(r"\s|[()]", "", text_of(part(call, "function"))).replace("->", ".").replace("::", ".")


def parameters(function: Node) -> list[Node]:
    found = next((each for each in walk(function) if each.type == "parameter_list"), None)
    return [each for each in parts(found) if text_of(each) != "void"]


class SideEffects(Declarations):
    """Reports the writes of code that is not followed, and forgets the variables that it may change."""

    def __init__(self, source: Source, capture: Capture) -> None:
        super().__init__(source)
        self.bus = Bus()
        self.capture = capture
        self.globals = self.scope.maps[0]
        self.functions: dict[str, list[Node]] = defaultdict(list)
        #: The lines of the calls that led here.
        self.callers: list[int] = []
        #: The declarations in code that was not followed, and may have run.
        self.doubted: set[int] = set()
        self._effects: dict[int, list[Node]] = {}
        for node in walk(source.root):
            if node.type == "function_definition":
                self.functions[declared_name(part(node, "declarator")).rpartition("::")[2]].append(node)

    def effects(self, node: Node) -> list[Node]:
        """Give the node's calls, assignments, declarations and jumps."""
        if node.id not in self._effects:
            self._effects[node.id] = [each for each in walk(node) if each.type in _EFFECTS]
        self.source.step(1 + len(self._effects[node.id]) // 8)
        return self._effects[node.id]

    def calls_in(self, node: Node) -> Iterator[str]:
        return (callee(each) for each in self.effects(node) if each.type == "call_expression")

    def _reached(self, node: Node) -> list[Node]:
        """Give the node, and each function that it may come to call."""
        found = [node]
        seen: set[str] = set()
        for each in found:
            calls = [name for name in self.calls_in(each) if not may_write(name) or "." not in name]
            names = {name.rpartition(".")[2] for name in calls}
            found += [function for name in sorted(names - seen) for function in self.functions.get(name, ())]
            seen |= names
        return found

    def may_write(self, node: Node) -> bool:
        names = {name for each in self._reached(node) for name in self.calls_in(each)}
        return any(may_write(name) for name in names - self.functions.keys())

    def report(self, node: Node, why: str) -> None:
        called = f" (called from line {self.callers[0]})" if self.callers else ""
        self.capture.not_followed(self.source.line(node), why + called)

    def not_followed(self, node: Node, what: str) -> None:
        if self.may_write(node):
            self.report(node, f"not followed, so its writes are left out: {what}")
            self.bus.spoil()
        self.forget_effects(node, for_good=node.type == "lambda_expression")
        if node.type == "conditional_expression":
            self._forget_what_is_pointed_at(node, for_good=True)

    def undeclared(self, name: str) -> Slot:
        for function in self.functions.get(name, ()):  # whoever gets its address may call it at any time
            with temporarily(self, scope=ChainMap(self.globals)):
                self.forget_effects(function, for_good=True)
        return super().undeclared(name)

    def forget_effects(self, node: Node, *, for_good: bool = False) -> None:
        for each in self._reached(node):
            with temporarily(self, scope=self.scope if each is node else ChainMap(self.globals)):
                for effect in self.effects(each):
                    if effect.type == "call_expression":
                        self.forget_what_is_lent(effect, for_good=for_good)
                    elif effect.type == "declaration":
                        self.doubted.add(effect.id)
                        if re.search(r"[*&]\s*\w+\s*=", text_of(effect)):
                            self._forget_what_is_pointed_at(effect)
                    else:
                        self.forget(part(effect, "left") or part(effect, "argument"), for_good=for_good)
                        self._forget_what_is_pointed_at(part(effect, "right"))

    def forget_what_is_lent(self, call: Node, *, for_good: bool = False) -> None:
        """Forget the variables that the callee can change through its arguments or its object."""
        name = callee(call)
        if _ONLY_READS.match(name):
            return
        functions = self.functions.get(name.rpartition(".")[2], [])
        by_reference = any(is_reference(each) for function in functions for each in parameters(function))
        # A header's macro or reference parameter can set a plain variable.
        by_reference |= not functions and bool(_SETS_ITS_ARGUMENT.search(name))
        self.forget(part(part(call, "function"), "argument"), for_good=for_good)  # a method's object
        for argument in parts(part(call, "arguments")):
            if by_reference and argument.type in _VARIABLES:
                self.forget(argument, for_good=for_good)
            self._forget_what_is_pointed_at(argument, for_good=for_good)

    def _forget_what_is_pointed_at(self, node: Node | None, *, for_good: bool = False) -> None:
        """Forget whatever the expression may give the address of."""
        waiting = [node] if node else []
        while waiting:
            self.source.step()
            each = waiting.pop()
            if each.type == "pointer_expression" and text_of(each).startswith("&"):
                self.forget(each, for_good=for_good)
            elif each.type in _VARIABLES:
                if any(isinstance(slot.load(), Pointer | Slot) for slot in self._candidates(each)):
                    self.forget(each, for_good=for_good)
            elif each.type == "init_declarator" and "&" in text_of(part(each, "declarator")):
                self.forget(part(each, "value"), for_good=for_good)
            elif each.type != "sizeof_expression":
                waiting += parts(each)

    def _candidates(self, node: Node) -> list[Slot]:
        """Give the places that a variable's element or field may be, without running anything."""
        if node.type not in _VARIABLES:
            return []
        if (owner := part(node, "argument")) is None:
            return [self.variable(node) or Slot()]
        found = []
        for slot in self._candidates(owner):
            found += value.slots if isinstance(value := slot.load(), Pointer) else [slot]
        self.source.step(len(found) // 8)
        field = text_of(part(node, "field"))
        return [slot.member(field) for slot in found] if field else found
