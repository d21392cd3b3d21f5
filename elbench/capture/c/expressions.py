"""The values of C's expressions."""

import re
from collections import ChainMap
from functools import lru_cache

from tree_sitter import Node

from ..syntax import Source, first_part, part, parts, text_of, walk
from .values import ANY, Pointer, Slot, Type, Value, combined, number, plain_type, truth

_NAMES = ("identifier", "qualified_identifier")
_PLACES = (*_NAMES, "subscript_expression", "field_expression", "conditional_expression")
ASSIGNMENTS = ("assignment_expression", "update_expression")
_OPEN = "an expression whose outcome is only known when it runs"


class Expressions:
    """Evaluates expressions. Calls, casts and types are left to subclasses, since `calculate` has none."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.scope: ChainMap[str, Slot] = ChainMap()
        self.types: dict[str, Type] = {}

    def call(self, node: Node) -> Value:
        return None

    def cast(self, descriptor: Node | None, value: Value) -> Value:
        return value

    def number(self, text: str) -> int | None:
        return number(text)

    def undeclared(self, name: str) -> Slot:
        return Slot(value=number(name) if name.startswith("B") else None)

    def literal(self, node: Node) -> Slot:
        return Slot()

    def not_followed(self, node: Node, what: str) -> None:
        """Leave the code out, and make whatever it may change unknown from here on."""
        for each in walk(node):
            if each.type in ASSIGNMENTS:
                self.forget(part(each, "left") or part(each, "argument"))

    def forget(self, node: Node | None, *, for_good: bool = False) -> None:
        """Make each variable unknown that the expression may stand for, or point into."""
        waiting = [node] if node else []
        while waiting:
            each = waiting.pop()
            if each.type in _NAMES:
                (self.variable(each) or Slot()).forget(for_good=for_good)
            elif each.type != "sizeof_expression":
                aside = [part(each, name) for name in ("indices", "condition", "right")]
                waiting += [child for child in parts(each) if child not in aside]

    def variable(self, node: Node) -> Slot | None:
        """Look the name up. Of its qualifiers, only the last one counts."""
        *owners, name = (word.strip() for word in text_of(node).split("::"))
        if owners == [""]:
            return self.scope.maps[-1].get(name)
        return self.scope.get("::".join([*owners[-1:], name]))

    def type_named(self, name: str) -> Type | None:
        return self.types.get(name) or plain_type(name)

    def place(self, node: Node | None) -> Slot:
        """Give the variable, element or field that an expression names."""
        if node is None:
            return Slot()
        match node.type:
            case kind if kind in _NAMES:
                return self.variable(node) or self.undeclared(text_of(node))
            case "parenthesized_expression" if len(parts(node)) == 1:
                return self.place(parts(node)[0])
            case "subscript_expression":
                base = self.value(part(node, "argument"))
                index = self.value(first_part(part(node, "indices")))
                if isinstance(base, Pointer) and isinstance(index, int):
                    return base.slot(index)
                return Slot(nowhere=True)
            case "field_expression":
                owner = self.value(part(node, "argument"))
                owner = owner.slot() if isinstance(owner, Pointer) else owner
                if isinstance(owner, Slot) and not owner.nowhere:
                    return owner.member(text_of(part(node, "field")))
                return Slot(nowhere=True)
            case "pointer_expression" if text_of(part(node, "operator")) == "*":
                target = self.value(part(node, "argument"))
                return target.slot() if isinstance(target, Pointer) else Slot(nowhere=True)
            case "compound_literal_expression":
                return self.literal(node)
            case "conditional_expression":
                if (condition := truth(self.value(part(node, "condition")))) is not None:
                    return self.place(part(node, "consequence" if condition else "alternative"))
                self.not_followed(node, _OPEN)
                return Slot(nowhere=True)
        slot = Slot()
        slot.store(self.value(node) if node.type != "parenthesized_expression" else None)
        return slot

    def value(self, node: Node | None) -> Value:
        if node is None:
            return None
        self.source.step()
        if node.has_error:
            self.not_followed(node, "code that cannot be parsed")
            return None
        sign = text_of(part(node, "operator"))
        match node.type:
            case "number_literal":
                return self.number(text_of(node))
            case "char_literal":
                return ord(text_of(node)[1]) if len(text_of(node)) == 3 else None
            case "true" | "false" | "null":
                return int(node.type == "true")
            case "pointer_expression" if sign == "&":
                return self._address(part(node, "argument"))
            case kind if kind in (*_PLACES, "pointer_expression", "compound_literal_expression"):
                return self.place(node).load()
            case "parenthesized_expression" | "comma_expression" | "condition_clause":
                values = [self.value(each) for each in parts(node)]
                return values[-1] if values else None
            case "unary_expression":
                return self._unary(sign, self.value(part(node, "argument")))
            case "binary_expression":
                return self._binary(sign, node)
            case kind if kind in ASSIGNMENTS:
                return self._assign(sign, node)
            case "cast_expression":
                return self.cast(part(node, "type"), self.value(part(node, "value")))
            case "sizeof_expression":
                return self.size_of(part(node, "type") or part(node, "value"))
            case "call_expression":
                return self.call(node)
        self.not_followed(node, _OPEN)
        return None

    def size_of(self, node: Node | None) -> int | None:
        runs = ("call_expression", *ASSIGNMENTS)  # sizeof runs none of them
        return None if node and any(each.type in runs for each in walk(node)) else self.place(node).size

    def changeable(self, node: Node | None) -> Slot:
        """Give a place to write to. If it is not known, forget each variable that it could be."""
        slot = self.place(node)
        if slot.nowhere:
            self.forget(node)
        return slot

    def _address(self, node: Node | None) -> Value:
        if node and node.type == "subscript_expression":
            index = self.value(first_part(part(node, "indices")))
            return combined("+", self.value(part(node, "argument")), index)
        slot = self.changeable(node)
        return slot.load() if slot.type.element else Pointer([slot], 0)

    @staticmethod
    def _unary(sign: str, value: Value) -> Value:
        if sign in ("!", "not"):
            return None if value is None else int(value == 0)
        if not isinstance(value, int):
            return None
        return combined("^", value, -1) if sign == "~" else combined(sign, 0, value)

    def _binary(self, sign: str, node: Node) -> Value:
        left = self.value(part(node, "left"))
        right = part(node, "right")
        if sign not in ("&&", "||", "and", "or") or right is None:
            return combined(sign, left, self.value(right))
        if left is None:
            self.not_followed(right, "a condition that is only known when it runs")
            return None
        known = truth(left) if truth(left) == (sign in ("||", "or")) else truth(self.value(right))
        return None if known is None else int(known)

    def _assign(self, sign: str, node: Node) -> Value:
        target = part(node, "left") or part(node, "argument")
        operand = self.value(part(node, "right")) if node.type == "assignment_expression" else 1
        slot = self.changeable(target)
        before = slot.load()
        after = operand if sign == "=" else combined(sign[:-1], before, operand)
        # A type from a header may be a byte, and wrap here.
        leaves_a_byte = sign != "=" and _is_byte(before) and isinstance(after, int) and not _is_byte(after)
        slot.store(None if slot.type is ANY and leaves_a_byte else after)
        return before if node.type == "update_expression" and node.children[0] == target else slot.load()


def _is_byte(value: Value) -> bool:
    return isinstance(value, int) and 0 <= value <= 0xFF


@lru_cache(maxsize=256)
def _parsed(text: str) -> tuple[Source, Node | None]:
    source = Source("cpp", f"int _ = (0, {text}\n);")
    whole = not source.root.has_error and len(parts(source.root)) == 1
    return source, part(part(parts(source.root)[0], "declarator"), "value") if whole else None


def calculate(text: str, variables: dict[str, int | None] | None = None) -> int | None:
    """Evaluate an integer expression of the shell, #if or a devicetree. It may assign to `variables`."""
    if re.fullmatch(r"\d\w*", text.strip()):
        return number(text.strip())
    expressions = Expressions(Source("cpp", ""))
    slots = {name: Slot(Type(64, signed=True), value) for name, value in (variables or {}).items()}
    expressions.scope.update(slots)
    result = expressions.value(_parsed(text)[1]) if len(text) < 1000 else None
    if variables:
        variables.update({name: s.value if isinstance(s.value, int) else None for name, s in slots.items()})
    return result if isinstance(result, int) else None
