"""Follows C's statements and calls, and names what it cannot follow."""

from collections import ChainMap
from collections.abc import Iterator

from tree_sitter import Node

from ..ledger import DEEPEST_CALL, ENDLESS_ROUNDS, Capture, TooLongError, excerpt
from ..syntax import JumpError, Source, first_part, part, parts, temporarily, text_of
from .bus_calls import STANDARD_FUNCTION, UnknownValueError, may_write
from .declarations import declared_name, is_reference
from .side_effects import JUMPS, SideEffects, callee, parameters
from .values import ANY, Slot, Value, copied, truth

_DECLARATIONS = ("declaration", "type_definition", "alias_declaration")
_SPECIFIERS = ("enum_specifier", "struct_specifier", "class_specifier", "union_specifier")
ENTRY_POINTS = ("setup", "main", "app_main")
_RETURN = ("return_statement",)


class Program(SideEffects):
    """Runs a program's statements as far as their values are known."""

    def __init__(self, source: Source, capture: Capture) -> None:
        super().__init__(source, capture)
        self.entered: set[str] = set()
        #: A jump in the present function may or may not have been taken.
        self._unsure = False
        self._statics: dict[int, dict[str, Slot]] = {}

    def declare_globals(self, node: Node) -> None:
        for each in parts(node):
            if each.type in _DECLARATIONS:
                self.declare(each, zeroed=any(name in self.functions for name in ENTRY_POINTS))
            elif each.type in _SPECIFIERS:
                self.type_of(each)
            elif each.type in ("namespace_definition", "linkage_specification", "declaration_list", "ERROR"):
                with temporarily(self, owner=text_of(part(each, "name")).rpartition("::")[2] or self.owner):
                    self.declare_globals(each)

    def declare(self, node: Node, *, zeroed: bool) -> None:
        super().declare(node, zeroed=zeroed)
        kind = part(node, "type")
        for constructor in self.functions.get(text_of(part(kind, "name") or kind), ()):
            self.not_followed(constructor, "a constructor")

    def call(self, node: Node) -> Value:
        name = callee(node)
        arguments = parts(part(node, "arguments"))
        if "_cast<" in name and len(arguments) == 1:
            target = first_part(part(part(node, "function"), "arguments"))
            return self.cast(target, self.value(arguments[0]))
        if (cast := self.type_named(name)) and not cast.fields and len(arguments) == 1:
            value = self.value(arguments[0])
            return cast.held(value) if isinstance(value, int) else value
        fitting = [each for each in self.functions.get(name, ()) if _accepts(each, len(arguments))]
        if len(fitting) == 1:
            given = [
                self.changeable(argument) if is_reference(parameter) else self.place(argument)
                for argument, parameter in zip(arguments, parameters(fitting[0]), strict=False)
            ]
            return self.enter(name, fitting[0], given, [*self.callers, self.source.line(node)])
        values = [self.value(each) for each in arguments]
        if len(values) == 3 and copied(name, *values):
            return values[0]
        line = self.callers[0] if self.callers else self.source.line(node)
        try:
            result = self.bus.take(name, values, [text_of(each) for each in arguments], line)
        except UnknownValueError as error:
            self.report(node, f"a write is left out: {error}")
            return 0
        if result is not None:
            return result
        if name.rpartition(".")[2] in self.functions and not name.startswith(("Wire", "Serial")):
            self.not_followed(node, f"{excerpt(name)}() is a method, or is overloaded")
            return None
        if may_write(name):
            self.report(node, f"{excerpt(name)}() is not defined in this file, so what it writes is left out")
        elif not STANDARD_FUNCTION.fullmatch(name):
            remark = f"{excerpt(name)}() is not defined in this file, and is taken to write nothing"
            self.capture.remarks.add(remark, self.source.line(node))
        self.forget_what_is_lent(node)
        return None

    def enter(self, name: str, function: Node, arguments: list[Slot], callers: list[int]) -> Value:
        """Run the function, and give its result. `callers` are the lines of the calls that lead to it."""
        if len(self.callers) > DEEPEST_CALL:
            raise TooLongError
        self.entered.add(name)
        own: dict[str, Slot] = {}
        for n, parameter in enumerate(parameters(function)):
            given = arguments[n] if n < len(arguments) else self.place(part(parameter, "default_value"))
            own[declared_name(part(parameter, "declarator"))] = self.bound(parameter, given)
        with temporarily(self, scope=ChainMap(own, self.globals), _unsure=False, callers=callers):
            try:
                self.run(part(function, "body"))
            except JumpError as jump:
                if jump.word == "exit":
                    raise
                if jump.word != "return":
                    self.not_followed(function, "what comes after a goto that leads back")
                result = Slot(self.declared_type(function))
                returned = jump.value
                result.store(returned.load() if isinstance(returned, Slot) and not self._unsure else None)
                return result.load()
            finally:
                if self._unsure and not self.may_write(function):  # otherwise the jump has been reported
                    self.forget_effects(function)
        return None

    def run(self, node: Node | None) -> None:
        if node is None:
            return
        self.source.step()
        match node.type:
            case "compound_statement" | "else_clause" | "labeled_statement":
                self._block(parts(node))
            case "declaration" if text_of(node).startswith("static"):
                if node.id not in self._statics:
                    with temporarily(self, scope=self.scope.new_child(self._statics.setdefault(node.id, {}))):
                        self.declare(node, zeroed=True)
                if node.id in self.doubted:
                    self.doubted.remove(node.id)
                    for slot in self._statics[node.id].values():
                        slot.forget()
                self.scope.update(self._statics[node.id])
            case kind if kind in _DECLARATIONS:
                self.declare(node, zeroed=False)
            case kind if kind in _SPECIFIERS:
                self.type_of(node)
            case "expression_statement" if not node.has_error:
                for each in parts(node):
                    self.value(each)
            case "if_statement":
                self._branch(node)
            case "switch_statement":
                self._switch(node)
            case "for_statement" | "while_statement" | "do_statement" | "for_range_loop":
                self._loop(node)
            case kind if kind in JUMPS:
                word = text_of(part(node, "label")) or kind.removesuffix("_statement")
                raise JumpError(word, self.place(first_part(node)) if word == "return" else None)
            case "statement_identifier":
                pass
            case _ if node.type.endswith("_expression"):
                self.value(node)
            case _:
                self.not_followed(node, "code that cannot be parsed")

    def _block(self, statements: list[Node]) -> None:
        label = None  # that of a goto, up to which statements are passed over
        with temporarily(self, scope=self.scope.new_child()):
            for n, each in enumerate(statements):
                if label in (None, text_of(part(each, "label"))):
                    try:
                        label = None
                        self.run(each)
                    except JumpError as jump:
                        later = [other for other in statements[n + 1 :] if other.type == "labeled_statement"]
                        if (label := jump.word) not in (text_of(part(other, "label")) for other in later):
                            raise

    def _branch(self, node: Node) -> None:
        if (condition := truth(self.value(part(node, "condition")))) is not None:
            self.run(part(node, "consequence" if condition else "alternative"))
            return
        for arm in filter(None, (part(node, "consequence"), part(node, "alternative"))):
            self._skip(arm, "a branch whose condition is only known when it runs")

    def _skip(self, node: Node, what: str, jumps: tuple[str, ...] = JUMPS) -> None:
        self.not_followed(node, what)
        if jump := next((each for each in self.effects(node) if each.type in jumps), None):
            self._unsure = True
            function = node
            while function.parent and function.type != "function_definition":
                function = function.parent
            if self.may_write(function):
                why = "whether this jump is taken is only known when it runs; it counts as not taken"
                self.report(jump, why)

    def _switch(self, node: Node) -> None:
        chosen = self.value(part(node, "condition"))
        cases = parts(part(node, "body"))
        labels = [self.value(part(each, "value")) if part(each, "value") else "default" for each in cases]
        if chosen is None or None in labels:
            self._skip(part(node, "body") or node, "a switch whose value is only known when it runs", _RETURN)
            return
        first = next((labels.index(each) for each in (chosen, "default") if each in labels), len(cases))
        statements = []
        for case in cases[first:]:
            statements += [each for each in parts(case) if each != part(case, "value")]
        try:
            self._block(statements)
        except JumpError as jump:
            if jump.word != "break":
                raise

    def _loop(self, node: Node) -> None:
        written = len(self.bus.events)
        with temporarily(self, scope=self.scope.new_child()):
            for count, _ in enumerate(self._rounds(node)):
                if count == ENDLESS_ROUNDS:
                    del self.bus.events[written:]
                    self.not_followed(node, "a loop that does not end")
                    raise JumpError("exit")
                try:
                    self.run(part(node, "body") or node)
                except JumpError as jump:
                    if jump.word == "break":
                        break
                    if jump.word != "continue":
                        raise

    def _rounds(self, node: Node) -> Iterator[None]:
        """Yield before each round of the loop's body."""
        unknown = "a loop whose count is only known when it runs"
        if node.type == "for_range_loop":
            over = part(node, "right")
            listed = over and over.type == "initializer_list"
            if (items := (self.made(ANY, over, 0) if listed else self.place(over)).items) is None:
                self._skip(node, unknown, _RETURN)
            for item in items or ():
                self.scope[declared_name(part(node, "declarator"))] = self.bound(node, item)
                yield
            return
        test = part(node, "condition")
        endless = text_of(test).strip("() ") in ("", "1", "true")
        if endless and not any(each.type in JUMPS for each in self.effects(node)):
            self.not_followed(node, "a loop that does not end")
            raise JumpError("exit")
        self.run(part(node, "initializer"))
        if node.type == "do_statement":
            yield
        while again := truth(self.value(test) if test else 1):
            yield
            self.value(part(node, "update"))
        if again is None:
            self._skip(node, unknown, _RETURN)


def _accepts(function: Node, argument_count: int) -> bool:
    required = [each for each in parameters(function) if not part(each, "default_value")]
    return len(required) <= argument_count <= len(parameters(function))
