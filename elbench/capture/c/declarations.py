"""C's declarations: types, enums, variables and their initialisers."""

from dataclasses import replace

from tree_sitter import Node

from ..syntax import first_part, has_child, part, parts, temporarily, text_of
from .expressions import Expressions
from .values import ANY, OBSCURE, Pointer, Slot, Type, Value, typed_number

_NAMES = ("identifier", "field_identifier", "type_identifier", "qualified_identifier", "primitive_type")
_CONSTANT = {"const", "constexpr"}
_LISTS = ("initializer_list", "argument_list")
_MOST_ITEMS = 1 << 16


def declared_name(declarator: Node | None) -> str:
    while declarator and declarator.type not in _NAMES:
        declarator = part(declarator, "declarator") or first_part(declarator)
    return text_of(declarator)


def is_reference(declaration: Node) -> bool:
    """Say whether it declares a reference through which its target can be changed."""
    constant = any(text_of(each) == "const" for each in parts(declaration))
    return "&" in text_of(part(declaration, "declarator")) and not constant


def _qualifiers(declaration: Node) -> set[str]:
    """Give the declaration's first words, among which are static, const and their like."""
    return {text_of(each) for each in parts(declaration)[:3]}


class Declarations(Expressions):
    """Adds types and variables to the evaluation of expressions."""

    #: The namespace or struct that is being declared.
    owner = ""

    def define(self, name: str, slot: Slot, owners: tuple[str, ...] = (), *, bare: bool = True) -> None:
        """Define the name in each owner, and if `bare` alone too. A global defined twice becomes unknown."""
        owners = (*owners, self.owner) if bare else owners
        qualified = [f"{owner}::{name}" for owner in owners if owner]
        for key in [name, *qualified] if bare else qualified:
            other = self.scope.maps[0].get(key) if len(self.scope.maps) == 1 else None
            if other:
                slot.forget(for_good=True)
                other.forget(for_good=True)
            self.scope[key] = Slot(OBSCURE) if other else slot

    def number(self, text: str) -> int | None:
        return typed_number(text)

    def type_of(self, node: Node | None) -> Type:
        """Give the type that the node names, and take note of a struct or an enum that it defines."""
        if node is None:
            return ANY
        name = text_of(part(node, "name") or node)
        body = part(node, "body")
        if node.type == "enum_specifier":
            following: int | None = 0
            scoped = has_child(node, "class", "struct")
            own: dict[str, Slot] = {}
            for each in parts(body):
                with temporarily(self, scope=self.scope.new_child(own)):
                    given = self.value(part(each, "value")) if part(each, "value") else following
                member = text_of(part(each, "name"))
                own[member] = Slot(value=given if isinstance(given, int) else None, constant=True)
                self.define(member, own[member], (text_of(part(node, "name")),), bare=not scoped)
                following = given + 1 if isinstance(given, int) else None
            self.types[name] = Type(32, signed=True)
        elif node.type == "union_specifier":
            self.types[name] = OBSCURE
        elif body:
            members = [each for each in parts(body) if each.type == "field_declaration"]
            with temporarily(self, owner=text_of(part(node, "name"))):
                fields = tuple(field for each in members for field in self._fields(each))
            kinds = {each.type for each in (*parts(node), *parts(body))}
            is_object = kinds & {"base_class_clause", "function_definition", "declaration"}
            self.types[name] = OBSCURE if is_object else Type(fields=fields)
        return self.type_named(name) or ANY

    def _fields(self, node: Node) -> list[tuple[str, Type]]:
        base = self.type_of(part(node, "type"))
        words = _qualifiers(node)
        declarators = node.children_by_field_name("declarator")
        if "static" in words:
            if len(declarators) == 1 and words & _CONSTANT:
                slot = self.made(self.shaped(base, declarators[0]), part(node, "default_value"), None)
                slot.make_constant()
                self.define(declared_name(declarators[0]), slot, (self.owner,), bare=False)
            return []
        # Bit-fields and members with defaults are rare in a table, and are not followed.
        if part(node, "default_value") or has_child(node, "bitfield_clause"):
            base = replace(base, obscure=True)
        variables = [each for each in declarators if each.type != "function_declarator"]
        return [(declared_name(each), self.shaped(base, each)) for each in variables]

    def shaped(self, base: Type, declarator: Node | None) -> Type:
        """Give the type that the declarator's brackets and stars make of `base`."""
        while declarator and declarator.type not in _NAMES:
            if declarator.type.endswith("array_declarator"):
                length = self.value(part(declarator, "size"))
                base = Type(element=base, length=length if isinstance(length, int) else None)
            elif declarator.type.endswith("pointer_declarator"):
                base = ANY
            declarator = part(declarator, "declarator")
        return base

    def declared_type(self, node: Node | None) -> Type:
        return self.shaped(self.type_of(part(node, "type")), part(node, "declarator"))

    def cast(self, descriptor: Node | None, value: Value) -> Value:
        if isinstance(value, Pointer) and (bits := self.type_of(part(descriptor, "type")).bits):
            slot = value.slot()
            if slot.items or slot.type.bits not in (0, bits):  # its bytes' order is the platform's
                Slot(value=value).forget(for_good=True)
                return None
        return self.declared_type(descriptor).held(value) if isinstance(value, int) else value

    def bound(self, declaration: Node, given: Slot) -> Slot:
        """Give the slot of a parameter or a loop's variable that receives `given`."""
        declarator = part(declaration, "declarator")
        if is_reference(declaration):
            return given
        kind = self.declared_type(declaration)
        if text_of(part(declaration, "type")) == "auto" or (given.items and "&" in text_of(declarator)):
            return given if "&" in text_of(declarator) else given.copy()
        slot = Slot(ANY if kind.element else kind)
        slot.store(given.load())
        return slot

    def literal(self, node: Node) -> Slot:
        return self.made(self.declared_type(part(node, "type")), part(node, "value"), 0)

    def size_of(self, node: Node | None) -> int | None:
        is_type = node is not None and node.type == "type_descriptor"
        named = self.declared_type(node) if is_type else self.type_named(text_of(node).strip("() "))
        return self.made(named, None, 0).size if node and named else super().size_of(node)

    def declare(self, node: Node, *, zeroed: bool) -> None:
        base = self.type_of(part(node, "type"))
        words = _qualifiers(node)
        if node.type == "alias_declaration":
            self.types[text_of(part(node, "name"))] = self.declared_type(part(node, "type"))
        for declarator in node.children_by_field_name("declarator"):
            name = declared_name(declarator)
            value = part(declarator, "value")
            inner = part(declarator, "declarator") if value else declarator
            if node.type == "type_definition":
                self.types[name] = self.shaped(base, declarator)
            elif inner and inner.type == "reference_declarator":
                self.define(name, self.place(value) if "const" in words else self.changeable(value))
            elif declarator.type != "function_declarator" and (value or "extern" not in words):
                slot = self.made(self.shaped(base, inner), value, 0 if zeroed else None)
                if words & _CONSTANT and "*" not in text_of(inner):
                    slot.make_constant()
                # An interrupt may set what is volatile, and what auto stands for may be a float.
                if "volatile" in words or ("auto" in words and slot.load() is None):
                    slot.forget(for_good=True)
                self.define(name, slot)

    def made(self, kind: Type, given: Node | None, unset: int | None) -> Slot:
        """Make a slot from the initialiser `given`. Without one, it holds `unset`."""
        self.source.step()
        slot = Slot(kind, line=self.source.line(given) if given else 0)
        if given and given.type in _LISTS:
            entries = parts(given)
            if kind.element or kind.fields or (kind == ANY and given.type == "initializer_list"):
                self._fill(slot, entries)
                return slot
            if kind == ANY and entries:  # a header's class, with a constructor of its own
                return Slot(OBSCURE, line=slot.line)
            given = entries[0] if len(entries) == 1 else None
        if kind.fields:
            slot.items = [self.made(each, None, unset) for _, each in kind.fields]
        elif kind.element and not (given and given.type != "string_literal"):
            slot.items = [self.made(kind.element, None, unset) for _ in range(kind.length or 0)]
        if given:
            slot.store(self.value(given))
        elif slot.items is None and kind != ANY:
            slot.store(unset)
        return slot

    def _fill(self, slot: Slot, entries: list[Node]) -> None:
        kind = slot.type
        at = -1
        names = [name for name, _ in kind.fields]
        items: dict[int, Slot] = {}
        for entry in entries:
            at += 1
            if designator := part(entry, "designator"):
                key = first_part(designator) or designator
                if not kind.element and not kind.fields:  # a struct from a header
                    names += [""] * (at - len(names)) + [text_of(key)]
                place = names.index(text_of(key)) if text_of(key) in names else self.value(key)
                at = place if isinstance(place, int) and 0 <= place < _MOST_ITEMS else _MOST_ITEMS
            member = kind.element or (kind.fields[at][1] if at < len(kind.fields) else ANY)
            given = part(entry, "value") if designator else entry
            items[at] = self.made(member, given, 0)
            without_braces = given and given.type not in (*_LISTS, "string_literal") and not designator
            if without_braces and items[at].items and entries[1:] and not items[at].is_known:
                slot.type = OBSCURE  # the later entries belong to this member too
                return
        count = max(len(kind.fields), kind.length or 0, max(items, default=-1) + 1)
        members = [each for _, each in kind.fields] or [kind.element or ANY] * count
        slot.items = [items.get(n) or self.made(each, None, 0) for n, each in enumerate(members)]
        if kind == ANY:
            slot.type = Type(fields=tuple((name, ANY) for name in names[:count]))
