"""Follows a shell script to its calls of i2c-tools. It is parsed, and never run."""

import re
from collections import ChainMap, deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from tree_sitter import Node

from ..c.values import truth
from ..ledger import DEEPEST_CALL, ENDLESS_ROUNDS, Capture, TooLongError, excerpt
from ..syntax import JumpError, Source, has_child, part, parts, temporarily, text_of, walk
from .i2c_tools import TOOLS, UNKNOWN, WRITER
from .shell_builtins import Builtins
from .shell_parsing import parsed
from .shell_words import PRINTERS, value_of

#: Commands that run another command. The first three split their arguments into words again.
_RESPLITTING = ("adb", "ssh", "eval")
_WRAPPERS = (*_RESPLITTING, "sudo", "doas", "busybox", "toybox", "env", "exec", "time", "nice", "timeout")
#: Commands that can name a tool without running it.
_ONLY_NAME = re.compile("echo|printf|logger|:|which|command|type|man|hash|grep|apt|apt-get")
_ANOTHER_SCRIPT = re.compile(r"\.|source|(ba|da)?sh|python3?|\./.*|.*\.(sh|py)")
_JUMP = re.compile(r"(exit|return)( 0)?|(break|continue)( \d)?")
_SIMPLE = ("command", "test_command")
_LITERALS = ("word", "variable_name", "string_content", "raw_string")


class ToolCall(NamedTuple):
    """One call of an i2c-tool, with its words expanded."""

    #: The line of the statement that led to the call. `line` is the call's own.
    place: int
    line: int
    #: The line that called its function, or 0.
    caller: int
    words: list[str]
    #: Whether what it prints reaches the terminal.
    prints: bool


def run_script(lines: list[str], capture: Capture) -> list[ToolCall]:
    script = _Script(parsed(list(lines), capture), capture)
    script.follow()
    return script.calls


class _Script(Builtins):
    """Follows statements. Each gives whether it succeeds, or None where that is only known when it runs."""

    def __init__(self, source: Source, capture: Capture) -> None:
        super().__init__(source, capture)
        self.calls: list[ToolCall] = []
        self._functions: dict[str, Node] = {}
        self._entered: set[str] = set()
        self._place = 0
        #: The lines of the function calls that led here.
        self._callers: list[int] = []
        self._muted = False
        #: The functions that were defined in code that was not followed.
        self._unsure_functions: set[str] = set()
        #: Whether a condition is being tested, whose failure does not end the script.
        self._testing = False

    def follow(self) -> None:
        statements = parts(self.source.root)
        entry = self.capture.choices.entry
        self.arguments = entry.split() if entry else None
        for n, node in enumerate(statements):
            self._place = self.source.lines(node)[-1]
            try:
                self._run(node)
            except JumpError:
                for later in statements[n + 1 :]:
                    self._skip(later, "it comes after the script's end")
                break
        if entry and entry in self._functions.keys() - self._entered:
            with suppress(JumpError):
                self._enter(entry, [], 0)
        for name, node in list(self._functions.items()):
            if name not in self._entered:
                self._skip(node, f"the function {excerpt(name)} is never called; --entry calls it")

    def printed(self, substitution: Node) -> str:
        inner = parts(substitution)
        if len(inner) == 1 and text_of(part(inner[0], "name")) in PRINTERS:
            name, *words = self.fields(parts(inner[0]))
            return PRINTERS[name](words)
        self._in_subshell(inner, muted=True)
        return UNKNOWN

    def _run(self, node: Node | None) -> bool | None:
        if node is None:
            return True
        self.source.step()
        # A command is only accounted for once it is understood.
        if node.type not in ("ERROR", "command", "list", "pipeline", "redirected_statement"):
            self.capture.use(self.source.line(node))
        in_background = node.next_sibling is not None and node.next_sibling.type == "&"
        if in_background:
            with self._subshell(muted=False):
                self._statement(node)
        status = in_background or self._statement(node)
        self.variables.maps[-1]["?"] = [UNKNOWN if status is None else str(int(not status))]
        if status is False and self.ends_at_failure and not self._testing and node.type in _SIMPLE:
            raise JumpError("exit", False)
        return status

    def _tested(self, nodes: list[Node]) -> bool | None:
        with temporarily(self, _testing=True):
            return self._all(nodes)

    def _statement(self, node: Node) -> bool | None:
        match node.type:
            case "command" | "redirected_statement":
                return self._redirected(node)
            case "variable_assignment":
                return self.assignment(node)
            case "declaration_command":
                self.declaration(node, in_function=bool(self._callers))
            case "function_definition":
                self._functions[text_of(part(node, "name"))] = node
                self._unsure_functions.discard(text_of(part(node, "name")))
            case "compound_statement" if node.children[0].type == "((":
                return truth(self.arithmetic(text_of(node)[2:-2]))
            case "compound_statement" | "do_group" | "variable_assignments":
                return self._all(parts(node))
            case "subshell":
                return self._in_subshell(parts(node), muted=False)
            case "pipeline":
                return self._pipeline(parts(node))
            case "negated_command":
                return None if (inner := self._tested(parts(node))) is None else not inner
            case "test_command":
                return self.test(node)
            case "list":
                right = parts(node)[-1]
                if (first := self._tested(parts(node)[:1])) is None:
                    why = "whether the command before it succeeds is only known when it runs"
                    return self._skip(right, why)
                return self._run(right) if first == has_child(node, "&&") else first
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
        statuses = [self._run(node) for node in nodes]
        return statuses[-1] if statuses else True

    def _in_subshell(self, nodes: list[Node], *, muted: bool) -> bool | None:
        with self._subshell(muted=muted):
            return self._all(nodes)
        return None

    def _pipeline(self, stages: list[Node]) -> bool | None:
        status = None
        for n, stage in enumerate(stages):
            with temporarily(self, _testing=True, input=self.input if n == 0 else None):
                status = self._in_subshell([stage], muted=True)
        return status

    @contextmanager
    def _subshell(self, *, muted: bool) -> Iterator[None]:
        """Run the block as a subshell, whose variables, arguments, options and exit stay inside."""
        variables = ChainMap(dict(self.variables))
        self.source.step(len(variables) // 8)
        muted = muted or self._muted
        inherited = {"arguments": self.arguments, "ends_at_failure": self.ends_at_failure}
        with temporarily(self, variables=variables, _muted=muted, **inherited), suppress(JumpError):
            yield

    def _redirected(self, node: Node) -> bool | None:
        """Run a command, or any statement with redirections after it."""
        redirects = [each for each in parts(node) if each.type.endswith("_redirect")]
        quiet = any(re.match(r"1?>|&>", text_of(each)) for each in redirects)
        reads = [each for each in redirects if re.match(r"0?<", text_of(each))]
        lines = self._lines_of(reads[-1]) if reads else self.input
        with temporarily(self, input=lines, _muted=self._muted or quiet):
            return self._command(node) if node.type == "command" else self._run(part(node, "body"))

    def _lines_of(self, redirect: Node) -> deque[tuple[int, str]] | None:
        if redirect.type == "herestring_redirect" and parts(redirect):
            return deque((0, text) for text in self.whole(parts(redirect)[0]).split("\n"))
        body = next((each for each in parts(redirect) if each.type == "heredoc_body"), None)
        if body is None or re.search(r"[$`\\]", text_of(body)):
            return None
        return deque(enumerate(text_of(body).splitlines(), self.source.line(body)))

    def _command(self, node: Node) -> bool | None:
        words = self.fields([each for each in parts(node) if not re.search("assignment|redirect", each.type)])
        if words and words[0] in _WRAPPERS:
            words = " ".join(words).split() if words[0] in _RESPLITTING else words
            known = (*TOOLS, *self._functions)
            tools = [n for n, word in enumerate(words) if word.rpartition("/")[2] in known]
            words = words[tools[0] :] if tools and not re.search("[;&|]", "".join(words)) else words
        name = words[0].rpartition("/")[2] if words else ":"
        line = self.source.line(node)
        understood = name in (*self._functions, *TOOLS, "set") or _ONLY_NAME.fullmatch(name)
        if not understood:
            if UNKNOWN in name or _ANOTHER_SCRIPT.fullmatch(words[0]):
                self.capture.not_followed(line, "what this command does is only known when it runs")
            elif any(WRITER.search(word) or word in self._functions for word in words):
                self.capture.not_followed(line, f"it is run by {excerpt(name)}, which is not followed")
            elif sum(1 for word in words if word.lower().startswith("0x")) > 1:
                why = f"{excerpt(name)} is not known, so what it writes is left out"
                self.capture.not_followed(line, why)
        if understood or name in ("exit", "return"):
            self.capture.use_all(self.source.lines(node))
        if name in TOOLS and name not in self._functions:
            caller = self._callers[-1] if self._callers else 0
            self.calls.append(ToolCall(self._place, line, caller, [name, *words[1:]], not self._muted))
            return True
        # Assignments in front of a command hold for that command alone.
        assignments = [each for each in parts(node) if each.type == "variable_assignment"]
        own = {text_of(part(each, "name")): value_of(each, self) for each in assignments}
        with temporarily(self, variables=self.variables.new_child(own)):
            if name in self._functions:
                return self._enter(name, words[1:], line)
            return self.builtin(name, words[1:])

    def _enter(self, name: str, arguments: list[str], line: int) -> bool | None:
        if len(self._callers) > DEEPEST_CALL:
            raise TooLongError
        self._entered.add(name)
        if name in self._unsure_functions:
            self.capture.not_followed(line, f"what {excerpt(name)} stands for is only known when it runs")
            return self._skip(self._functions[name], "it is defined in a branch")
        scope = self.variables.new_child()
        try:
            with temporarily(self, variables=scope, arguments=arguments, _callers=[*self._callers, line]):
                return self._run(part(self._functions[name], "body"))
        except JumpError as jump:
            if jump.word != "return":
                raise
            return None if jump.value is None else bool(jump.value)

    def _branch(self, children: list[Node]) -> bool | None:
        then = next((n for n, each in enumerate(children) if each.type == "then"), 0)
        tests = [each for each in children[:then] if each.is_named and each.type != "comment"]
        rest = [each for each in children[then:] if each.is_named and each.type != "comment"]
        others = [each for each in rest if each.type in ("elif_clause", "else_clause")]
        if (condition := self._tested(tests)) is None:
            for each in rest:
                self._skip(each, "its branch's condition is only known when it runs")
            return None
        if condition or not others:
            return self._all([each for each in rest if each not in others] if condition else [])
        if others[0].type == "else_clause":
            return self._all(parts(others[0]))
        return self._branch(others[0].children + others[1:])

    def _case(self, node: Node) -> bool | None:
        word = self.whole(part(node, "value"))
        unsure = falls = False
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
            if count == ENDLESS_ROUNDS:
                del self.calls[made:]
                self._skip(node, "this loop does not end")
                raise JumpError("exit")
            try:
                self._run(part(node, "body"))
            except JumpError as jump:
                if jump.word not in ("break", "continue"):
                    raise
                if isinstance(jump.value, int) and jump.value > 1:
                    raise JumpError(jump.word, jump.value - 1) from None
                if jump.word == "break":
                    break

    def _rounds(self, node: Node) -> Iterator[None]:
        """Yield before each round of the loop's body."""
        again: int | None = None  # it stays or becomes None where the count is not known
        if node.type == "for_statement":
            listed = has_child(node, "in")
            values = self.fields(node.children_by_field_name("value")) if listed else self.arguments
            if values is not None and not re.search(f"[{UNKNOWN}*]", "".join(values)):
                for value in values:
                    self.assign(text_of(part(node, "variable")), [value])
                    yield
                return
        elif node.type == "while_statement":
            tests = [each for each in node.children_by_field_name("condition") if each.is_named]
            while (again := self._tested(tests)) == (node.children[0].type == "while"):
                yield
        else:
            head = text_of(node).partition("((")[2].partition("))")[0]
            first, test, update, *_ = [*head.split(";"), "", ""]
            self.arithmetic(first)
            while again := self.arithmetic(test.strip() or "1"):
                yield
                self.arithmetic(update)
        if again is None:
            self._skip(node, "how often this loop runs is only known when it runs")

    def _skip(self, node: Node, why: str) -> bool | None:
        """Leave the node out. Whatever it may set is unknown from here on, and so is whether it succeeds."""
        reached = [node]  # it grows, by the functions that are named in it
        seen: set[str] = set()
        writes = False
        for root, each in ((start, each) for start in reached for each in walk(start)):
            self.source.step()
            text = text_of(each) if each.type in _LITERALS else ""
            writes |= any(map(WRITER.search, (text, *self.variables.get(text, ()))))
            if text in self._functions.keys() - seen:
                seen.add(text)
                reached.append(self._functions[text])
            if each.type == "command" and _JUMP.fullmatch(text_of(each)):
                remark = "A jump that may be taken counts as not taken"
                self.capture.remarks.add(remark, self.source.line(each))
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
        self.capture.use_all(self.source.lines(node))
        return None
