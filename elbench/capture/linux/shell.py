"""Follows a shell script to its calls of i2c-tools. It is parsed, and never run."""

import re
from collections import ChainMap, deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from tree_sitter import Node

from ..ledger import Capture, TooLongError, excerpt
from ..syntax import DEEPEST_CALL, Leave, Source, part, parts, text_of, walk
from .i2c_tools import TOOLS, UNKNOWN, WRITER
from .shell_builtins import Builtins
from .shell_parsing import parsed
from .shell_words import PRINTERS, value_of

_WRAPPERS = (
    "sudo",
    "doas",
    "busybox",
    "toybox",
    "env",
    "exec",
    "time",
    "nice",
    "timeout",
    "adb",
    "ssh",
    "eval",
)
_ONLY_NAME = (
    "echo",
    "printf",
    "logger",
    ":",
    "which",
    "command",
    "type",
    "man",
    "hash",
    "grep",
    "apt",
    "apt-get",
)
_ANOTHER_SCRIPT = re.compile(r"\.|source|(ba|da)?sh|python3?|\./.*|.*\.(sh|py)")
_SIMPLE = ("command", "test_command")
_MOST_ROUNDS = 4096


class ToolCall(NamedTuple):
    #: The line whose statement led to it, and its own.
    place: int
    line: int
    #: The line that called its function, or 0.
    caller: int
    words: list[str]
    #: What it prints reaches the terminal.
    prints: bool


def run_script(lines: list[str], capture: Capture) -> list[ToolCall]:
    script = _Script(parsed(list(lines), capture), capture)
    script.follow()
    return script.calls


class _Script(Builtins):
    """A statement gives whether it succeeds, or None where that is only known when it runs."""

    def __init__(self, source: Source, capture: Capture) -> None:
        super().__init__(source, capture)
        self.calls: list[ToolCall] = []
        self._functions: dict[str, Node] = {}
        self._entered: set[str] = set()
        self._place, self._depth, self._muted, self._caller = 0, 0, 0, 0
        #: Those that were defined in code that was not followed.
        self._unsure_functions: set[str] = set()
        #: How many conditions are being tested, whose failure does not end the script.
        self._testing = 0

    def follow(self) -> None:
        statements, entry = parts(self.source.root), self.capture.choices.entry
        self.arguments = entry.split() if entry else None
        for n, node in enumerate(statements):
            self._place = self.source.lines(node)[-1]
            try:
                self._run(node)
            except Leave:
                for later in statements[n + 1 :]:
                    self._skip(later, "it comes after the script's end")
                break
        if entry and entry in self._functions.keys() - self._entered:
            with suppress(Leave):
                self._enter(entry, [], 0)
        for name, node in list(self._functions.items()):
            if name not in self._entered:
                self._skip(node, f"the function {excerpt(name)} is never called; --entry calls it")

    def assumed(self, node: Node, name: str) -> None:
        self.capture.remarks.add(f"${excerpt(name)} is taken to have its default", self.source.line(node))

    def printed(self, substitution: Node) -> str:
        inner = parts(substitution)
        if len(inner) == 1 and text_of(part(inner[0], "name")) in PRINTERS:
            name, *words = self.fields(parts(inner[0]))
            return PRINTERS[name](words)
        self._apart(inner, muted=True)
        return UNKNOWN

    def _run(self, node: Node | None) -> bool | None:
        if node is None:
            return True
        self.source.step()
        self.capture.use(self.source.line(node) if node.type != "ERROR" and self._is_plain(node) else 0)
        in_background = node.next_sibling is not None and node.next_sibling.type == "&"
        if in_background:
            with self._subshell(muted=False):
                self._statement(node)
        status = in_background or self._statement(node)
        self.variables.maps[-1]["?"] = [UNKNOWN if status is None else str(int(not status))]
        if status is False and self.ends_at_failure and not self._testing and node.type in _SIMPLE:
            raise Leave("exit", False)
        return status

    def _tested(self, nodes: list[Node]) -> bool | None:
        with self._as_condition():
            return self._all(nodes)

    @contextmanager
    def _as_condition(self) -> Iterator[None]:
        self._testing += 1
        try:
            yield
        finally:
            self._testing -= 1

    @staticmethod
    def _is_plain(node: Node) -> bool:
        """A command is accounted for once it is understood."""
        return node.type not in ("command", "list", "pipeline", "redirected_statement")

    def _statement(self, node: Node) -> bool | None:
        match node.type:
            case "command" | "redirected_statement":
                return self._redirected(node)
            case "variable_assignment":
                return self.assignment(node)
            case "declaration_command":
                self.declaration(node, in_function=self._depth > 0)
            case "function_definition":
                self._functions[text_of(part(node, "name"))] = node
                self._unsure_functions.discard(text_of(part(node, "name")))
            case "compound_statement" if node.children[0].type == "((":
                return None if (result := self.arithmetic(text_of(node)[2:-2])) is None else bool(result)
            case "compound_statement" | "do_group" | "variable_assignments":
                return self._all(parts(node))
            case "subshell":
                return self._apart(parts(node), muted=False)
            case "pipeline":
                return self._pipeline(parts(node))
            case "negated_command":
                return None if (inner := self._tested(parts(node))) is None else not inner
            case "test_command":
                return self.test(node)
            case "list":
                left, right = parts(node)[0], parts(node)[-1]
                if (first := self._tested([left])) is None:
                    return self._skip(
                        right, "whether the command before it succeeds is only known when it runs"
                    )
                if first == any(each.type == "&&" for each in node.children):
                    return self._run(right)
                return first
            case "if_statement" | "elif_clause":
                return self._branch(node.children)
            case "case_statement":
                return self._case(node)
            case "for_statement" | "c_style_for_statement" | "while_statement":
                self._loop(node)
            case "unset_command":
                self.unset(node)
            case _:
                return self._skip(node, "this kind of statement is not understood")
        return True

    def _all(self, nodes: list[Node]) -> bool | None:
        return [True, *(self._run(node) for node in nodes)][-1]

    def _apart(self, nodes: list[Node], *, muted: bool) -> bool | None:
        with self._subshell(muted=muted):
            return self._all(nodes)
        return None

    def _pipeline(self, stages: list[Node]) -> bool | None:
        kept, status = self.input, None
        for stage in stages:
            with self._as_condition():
                status, self.input = self._apart([stage], muted=True), None
        self.input = kept
        return status

    @contextmanager
    def _subshell(self, *, muted: bool) -> Iterator[None]:
        """Its variables, arguments and exit stay inside."""
        kept = self.variables, self.arguments, self.ends_at_failure, self._muted
        self.variables, self._muted = ChainMap(dict(self.variables)), self._muted + muted
        self.source.step(len(self.variables) // 8)
        try:
            with suppress(Leave):
                yield
        finally:
            self.variables, self.arguments, self.ends_at_failure, self._muted = kept

    def _redirected(self, node: Node) -> bool | None:
        """A command, or any statement with redirections after it."""
        redirects = [each for each in parts(node) if each.type.endswith("_redirect")]
        kept, quiet = self.input, any(re.match(r"1?>|&>", text_of(each)) for each in redirects)
        reads = [each for each in redirects if re.match(r"0?<", text_of(each))]
        if reads:
            self.input = self._lines_of(reads[-1])
        self._muted += quiet
        try:
            return self._command(node) if node.type == "command" else self._run(part(node, "body"))
        finally:
            self.input, self._muted = kept, self._muted - quiet

    def _lines_of(self, redirect: Node) -> deque[tuple[int, str]] | None:
        if redirect.type == "herestring_redirect" and parts(redirect):
            return deque((0, text) for text in self.whole(parts(redirect)[0]).split("\n"))
        body = next((each for each in parts(redirect) if each.type == "heredoc_body"), None)
        if body is None or re.search(r"[$`\\]", text_of(body)):
            return None
        return deque(enumerate(text_of(body).splitlines(), self.source.line(body)))

    def _command(self, node: Node) -> bool | None:
        words = self.fields(
            [each for each in parts(node) if "assignment" not in each.type and "redirect" not in each.type]
        )
        if words[:1] and words[0] in _WRAPPERS:
            words = " ".join(words).split() if words[0] in ("adb", "ssh", "eval") else words
            tools = [
                n for n, word in enumerate(words) if word.rpartition("/")[2] in (*TOOLS, *self._functions)
            ]
            words = words[tools[0] :] if tools and not re.search("[;&|]", "".join(words)) else words
        name, line = words[0].rpartition("/")[2] if words else ":", self.source.line(node)
        understood = name in (*self._functions, *TOOLS, *_ONLY_NAME, "set")
        if not understood:
            if UNKNOWN in name or _ANOTHER_SCRIPT.fullmatch(words[0]):
                self.capture.not_followed(line, "what this command does is only known when it runs")
            elif any(WRITER.search(word) or word in self._functions for word in words):
                self.capture.not_followed(line, f"it is run by {excerpt(name)}, which is not followed")
            elif sum(word.lower().startswith("0x") for word in words) > 1:
                self.capture.not_followed(
                    line, f"{excerpt(name)} is not known, so what it writes is left out"
                )
        if understood or name in ("exit", "return"):
            for each in self.source.lines(node):
                self.capture.use(each)
        if name in TOOLS and name not in self._functions:
            self.calls.append(ToolCall(self._place, line, self._caller, [name, *words[1:]], not self._muted))
            return True
        # Assignments in front of a command hold for that command alone.
        own = {
            text_of(part(e, "name")): value_of(e, self)
            for e in parts(node)
            if e.type == "variable_assignment"
        }
        outer, self.variables = self.variables, self.variables.new_child(own)
        try:
            return (
                self._enter(name, words[1:], line)
                if name in self._functions
                else self.builtin(name, words[1:])
            )
        finally:
            self.variables = outer

    def _enter(self, name: str, arguments: list[str], line: int) -> bool | None:
        if self._depth > DEEPEST_CALL:
            raise TooLongError
        self._entered.add(name)
        if name in self._unsure_functions:
            self.capture.not_followed(line, f"what {excerpt(name)} stands for is only known when it runs")
            return self._skip(self._functions[name], "it is defined in a branch")
        outer, self._caller = (self.variables, self.arguments, self._depth, self._caller), line
        self.variables, self.arguments, self._depth = self.variables.new_child(), arguments, self._depth + 1
        try:
            return self._run(part(self._functions[name], "body"))
        except Leave as leave:
            if leave.word != "return":
                raise
            return None if leave.value is None else bool(leave.value)
        finally:
            self.variables, self.arguments, self._depth, self._caller = outer

    def _branch(self, children: list[Node]) -> bool | None:
        then = next((n for n, each in enumerate(children) if each.type == "then"), 0)
        tests, rest = (
            [c for c in each if c.is_named and c.type != "comment"]
            for each in (children[:then], children[then:])
        )
        others = [each for each in rest if each.type in ("elif_clause", "else_clause")]
        if (condition := self._tested(tests)) is None:
            for each in rest:
                self._skip(each, "its branch's condition is only known when it runs")
            return None
        if condition or not others:
            return self._all([each for each in rest if each not in others] if condition else [])
        return (
            self._all(parts(others[0]))
            if others[0].type == "else_clause"
            else self._branch(others[0].children + others[1:])
        )

    def _case(self, node: Node) -> bool | None:
        word, unsure, falls = self.whole(part(node, "value")), False, False
        for item in (each for each in parts(node) if each.type == "case_item"):
            patterns = item.children_by_field_name("value")
            found = [falls or self.matches(word, each) for each in patterns]
            if unsure := unsure or (None in found and True not in found):
                self._skip(item, "which case applies is only known when it runs; --entry gives $1")
            elif True in found:
                status = self._all([each for each in parts(item) if each not in patterns])
                if (end := item.children[-1].type) not in (";&", ";;&"):
                    return status
                falls = end == ";&"
        return None

    def _loop(self, node: Node) -> None:
        made = len(self.calls)
        for count, _ in enumerate(self._rounds(node)):
            if count == _MOST_ROUNDS:
                del self.calls[made:]
                self._skip(node, "this loop does not end")
                raise Leave("exit")
            try:
                self._run(part(node, "body"))
            except Leave as leave:
                if leave.word not in ("break", "continue"):
                    raise
                if isinstance(leave.value, int) and leave.value > 1:
                    raise Leave(leave.word, leave.value - 1) from None
                if leave.word == "break":
                    break

    def _rounds(self, node: Node) -> Iterator[None]:
        again: object = True
        if node.type == "for_statement":
            listed = any(each.type == "in" for each in node.children)
            values = self.fields(node.children_by_field_name("value")) if listed else self.arguments
            again = None if values is None or re.search(f"[{UNKNOWN}*]", "".join(values)) else False
            for value in values or () if again is False else ():
                self.assign(text_of(part(node, "variable")), [value])
                yield
        elif node.type == "while_statement":
            tests = [each for each in node.children_by_field_name("condition") if each.is_named]
            while (again := self._tested(tests)) == (node.children[0].type == "while"):
                yield
        else:
            first, test, update, *_ = [
                *text_of(node).partition("((")[2].partition("))")[0].split(";"),
                "",
                "",
            ]
            self.arithmetic(first)
            while again := self.arithmetic(test.strip() or "1"):
                yield
                self.arithmetic(update)
        if again is None:
            self._skip(node, "how often this loop runs is only known when it runs")

    def _skip(self, node: Node, why: str) -> bool | None:
        """Whatever it may set is unknown from here on, and so is whether it succeeds."""
        reached, seen, writes = [node], set[str](), False
        for root, each in ((start, each) for start in reached for each in walk(start)):
            self.source.step()
            text = (
                text_of(each)
                if each.type in ("word", "variable_name", "string_content", "raw_string")
                else ""
            )
            writes |= any(map(WRITER.search, (text, *self.variables.get(text, ()))))
            if text in self._functions.keys() - seen:
                seen.add(text)
                reached.append(self._functions[text])
            if each.type == "command" and re.fullmatch(
                r"(exit|return)( 0)?|(break|continue)( \d)?", text_of(each)
            ):
                self.capture.remarks.add(
                    "A jump that may be taken counts as not taken", self.source.line(each)
                )
            elif each.type == "function_definition" and each not in self._functions.values():
                self._functions[name := text_of(part(each, "name"))] = each
                self._unsure_functions.add(name)
            arguments = self.arguments
            self.forget_effects(each)
            if root is not node:  # a function has arguments of its own
                self.arguments = arguments
        self._entered |= seen
        if writes:
            self.capture.not_followed(self.source.line(node), f"its writes are left out, because {why}")
        for line in self.source.lines(node):
            self.capture.use(line)
        return None
