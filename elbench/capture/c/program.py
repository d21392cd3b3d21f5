"""Follows C's statements and calls, and names what it cannot follow."""

from collections import ChainMap
from collections.abc import Iterator

from tree_sitter import Node

from ..ledger import Capture, TooLongError, excerpt
from ..syntax import DEEPEST_CALL, Leave, Source, part, parts, text_of
from .bus_calls import UnknownValueError, is_standard, may_write
from .declarations import declared_name, is_reference
from .doubts import JUMPS, Doubts, callee, parameters
from .values import ANY, Slot, Value, copied, truth

_DECLARATIONS = ("declaration", "type_definition", "alias_declaration")
_SPECIFIERS = ("enum_specifier", "struct_specifier", "class_specifier", "union_specifier")
_MOST_ROUNDS = 4096


class Program(Doubts):
    def __init__(self, source: Source, capture: Capture) -> None:
        super().__init__(source, capture)
        self.entered: set[str] = set()
        #: A jump in the present function may or may not have been taken.
        self._unsure = False
        self._statics: dict[int, dict[str, Slot]] = {}

    def declare_globals(self, node: Node) -> None:
        whole_program = bool({"main", "setup", "app_main"} & self.functions.keys())
        for each in parts(node):
            if each.type in (*_DECLARATIONS, *_SPECIFIERS):
                self.declare(each, zeroed=whole_program) if each.type in _DECLARATIONS else self.type_of(each)
            elif each.type in ("namespace_definition", "linkage_specification", "declaration_list", "ERROR"):
                owner, self.owner = self.owner, text_of(part(each, "name")).rpartition("::")[2] or self.owner
                self.declare_globals(each)
                self.owner = owner

    def declare(self, node: Node, *, zeroed: bool) -> None:
        super().declare(node, zeroed=zeroed)
        kind = part(node, "type")
        for constructor in self.functions.get(text_of(part(kind, "name") or kind), ()):
            self.not_followed(constructor, "a constructor")

    def call(self, node: Node) -> Value:
        name, arguments = callee(node), parts(part(node, "arguments"))
        if "_cast<" in name and len(arguments) == 1:
            target = next(iter(parts(part(part(node, "function"), "arguments"))), None)
            return self.cast(target, self.value(arguments[0]))
        if (cast := self.type_named(name)) and not cast.fields and len(arguments) == 1:
            value = self.value(arguments[0])
            return cast.held(value) if isinstance(value, int) else value
        fitting = [
            each
            for each in self.functions.get(name, ())
            if sum(not part(p, "default_value") for p in parameters(each))
            <= len(arguments)
            <= len(parameters(each))
        ]
        if len(fitting) == 1:
            given = [
                self.changeable(argument) if is_reference(parameter) else self.place(argument)
                for argument, parameter in zip(arguments, parameters(fitting[0]), strict=False)
            ]
            return self.enter(name, fitting[0], given, self.source.line(node))
        values = [self.value(each) for each in arguments]
        if len(values) == 3 and copied(name, *values):
            return values[0]
        try:
            line = self.callers[0] if self.callers else self.source.line(node)
            if (
                result := self.bus.take(name, values, [text_of(each) for each in arguments], line)
            ) is not None:
                return result
        except UnknownValueError as error:
            self.name(node, f"a write is left out: {error}")
            return 0
        if name.rpartition(".")[2] in self.functions and not name.startswith(("Wire", "Serial")):
            self.not_followed(node, f"{excerpt(name)}() is a method, or is overloaded")
        elif may_write(name):
            self.name(node, f"{excerpt(name)}() is not defined in this file, so what it writes is left out")
            self.forget_what_is_lent(node)
        else:
            self.forget_what_is_lent(node)
            if not is_standard(name):
                remark = f"{excerpt(name)}() is not defined in this file, and is taken to write nothing"
                self.capture.remarks.add(remark, self.source.line(node))
        return None

    def enter(self, name: str, function: Node, arguments: list[Slot], line: int) -> Value:
        if len(self.callers) > DEEPEST_CALL:
            raise TooLongError
        self.entered.add(name)
        outer, own = (self.scope, self._unsure), dict[str, Slot]()
        for n, parameter in enumerate(parameters(function)):
            given = arguments[n] if n < len(arguments) else self.place(part(parameter, "default_value"))
            own[declared_name(part(parameter, "declarator"))] = self.bound(parameter, given)
        self.scope, self._unsure = ChainMap(own, self.globals), False
        self.callers += [line] * bool(line)
        try:
            self.run(part(function, "body"))
        except Leave as leave:
            if leave.word == "exit":
                raise
            if leave.word != "return":
                self.not_followed(function, "what comes after a goto that leads back")
            result = Slot(self.shaped(self.type_of(part(function, "type")), part(function, "declarator")))
            result.store(leave.value.load() if isinstance(leave.value, Slot) and not self._unsure else None)
            return result.load()
        finally:
            if self._unsure and not self.may_write(function):  # otherwise the jump has been named
                self.forget_effects(function)
            self.scope, self._unsure = outer
            del self.callers[len(self.callers) - bool(line) :]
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
                    self.scope = self.scope.new_child(self._statics.setdefault(node.id, {}))
                    self.declare(node, zeroed=True)
                    self.scope = self.scope.parents
                for slot in self._statics[node.id].values() if node.id in self.doubted else ():
                    slot.forget()
                self.doubted.discard(node.id)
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
                raise Leave(word, self.place(next(iter(parts(node)), None)) if word == "return" else None)
            case "statement_identifier":
                pass
            case _ if node.type.endswith("_expression"):
                self.value(node)
            case _:
                self.not_followed(node, "code that cannot be parsed")

    def _block(self, statements: list[Node]) -> None:
        scope, self.scope, label = self.scope, self.scope.new_child(), None
        try:
            for n, each in enumerate(statements):
                if label in (None, text_of(part(each, "label"))):
                    try:
                        label = None
                        self.run(each)
                    except Leave as leave:
                        later = (s for s in statements[n + 1 :] if s.type == "labeled_statement")
                        if (label := leave.word) not in (text_of(part(s, "label")) for s in later):
                            raise
        finally:
            self.scope = scope

    def _branch(self, node: Node) -> None:
        arms = part(node, "consequence"), part(node, "alternative")
        if (condition := truth(self.value(part(node, "condition")))) is not None:
            self.run(arms[not condition])
            return
        for arm in filter(None, arms):
            self._skip(arm, "a branch whose condition is only known when it runs")

    def _skip(self, node: Node, what: str, jumps: tuple[str, ...] = JUMPS) -> None:
        self.not_followed(node, what)
        if jump := next((each for each in self.effects(node) if each.type in jumps), None):
            self._unsure = True
            function = node
            while function.parent and function.type != "function_definition":
                function = function.parent
            if self.may_write(function):
                self.name(
                    jump, "whether this jump is taken is only known when it runs; it counts as not taken"
                )

    def _switch(self, node: Node) -> None:
        chosen, cases = self.value(part(node, "condition")), parts(part(node, "body"))
        labels = [self.value(part(each, "value")) if part(each, "value") else "default" for each in cases]
        if chosen is None or None in labels:
            self._skip(
                part(node, "body") or node, "a switch whose value is only known when it runs", JUMPS[:1]
            )
            return
        first = next((labels.index(each) for each in (chosen, "default") if each in labels), len(cases))
        try:
            self._block([s for each in cases[first:] for s in parts(each) if s != part(each, "value")])
        except Leave as leave:
            if leave.word != "break":
                raise

    def _loop(self, node: Node) -> None:
        body, scope, written = part(node, "body") or node, self.scope, len(self.bus.events)
        self.scope = scope.new_child()
        try:
            for count, _ in enumerate(self._rounds(node)):
                if count == _MOST_ROUNDS:
                    del self.bus.events[written:]
                    self.not_followed(node, "a loop that does not end")
                    raise Leave("exit")
                try:
                    self.run(body)
                except Leave as leave:
                    if leave.word == "break":
                        break
                    if leave.word != "continue":
                        raise
        finally:
            self.scope = scope

    def _rounds(self, node: Node) -> Iterator[None]:
        unknown, test = "a loop whose count is only known when it runs", part(node, "condition")
        if node.type == "for_range_loop":
            over = part(node, "right")
            listed = over and over.type == "initializer_list"
            if (items := (self.made(ANY, over, 0) if listed else self.place(over)).items) is None:
                self._skip(node, unknown, JUMPS[:1])
            for item in items or ():
                self.scope[declared_name(part(node, "declarator"))] = self.bound(node, item)
                yield
            return
        endless = text_of(test).strip("() ") in ("", "1", "true")
        if endless and not any(each.type in JUMPS for each in self.effects(node)):
            self.not_followed(node, "a loop that does not end")
            raise Leave("exit")
        self.run(part(node, "initializer"))
        if node.type == "do_statement":
            yield
        while again := truth(self.value(test) if test else 1):
            yield
            self.value(part(node, "update"))
        if again is None:
            self._skip(node, unknown, JUMPS[:1])
