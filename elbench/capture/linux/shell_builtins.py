"""The shell's own commands that set variables and arguments."""

import re
from collections import deque

from tree_sitter import Node

from ..c.values import truth
from ..syntax import JumpError, has_child, part, parts, text_of
from .i2c_tools import UNKNOWN
from .shell_words import PRINTERS, Words, holds, value_of

_SUCCEED = ("echo", "printf", "true", ":", "sleep", "usleep", "set", "logger")
_SETTERS = re.compile(r"read|let|getopts|mapfile|readarray|eval|unset|printf(?= -v)")


class Builtins(Words):
    """Adds assignments and the built-in commands to the expansion of words."""

    #: The lines that `read` will get, each with its place in the script. None where they are not known.
    input: deque[tuple[int, str]] | None = None
    #: Whether `set -e` is in force.
    ends_at_failure = False

    def assignment(self, node: Node) -> bool | None:
        name, _, index = text_of(part(node, "name")).partition("[")
        values = value_of(node, self)
        adds = has_child(node, "+=")
        kept = self.variables.get(name, []) if adds else []
        if (value := part(node, "value")) and value.type == "array":
            self.assign(name, kept + values)
        elif index:
            self.assign_one(name, None if adds else self.arithmetic(index[:-1]), values[0])
        else:
            self.assign_one(name, 0, "".join(kept[:1] + values))
        return None if "$(" in text_of(node) and UNKNOWN in "".join(values) else True

    def declaration(self, node: Node, *, in_function: bool) -> None:
        options = "".join(text_of(each) for each in parts(node) if each.type == "word")
        local = in_function and node.children[0].type not in ("export", "readonly") and "g" not in options
        for each in (each for each in parts(node) if each.type != "word"):
            name = text_of(part(each, "name") or each)
            assigns = each.type == "variable_assignment"
            if "n" in options:  # whatever it refers to may change through it
                self.obscure |= {name, *value_of(each, self)}
            elif set(options) & set("iAlu"):
                self.obscure.add(name)
            if local:
                self.variables[name] = value_of(each, self) if assigns else []
            elif assigns:
                self.assignment(each)

    def builtin(self, name: str, words: list[str]) -> bool | None:
        """Run a built-in command, and say whether it succeeds. Give None for any other command."""
        if name in ("break", "continue"):
            raise JumpError(name, self.arithmetic(words[0]) if words else 1)
        if name in ("exit", "return"):
            status = "".join(words or self.variables.get("?", ["0"]))
            raise JumpError(name, None if UNKNOWN in status else status == "0")
        if name == "shift" and self.arguments is not None:
            count = self.arithmetic(words[0]) if words else 1
            self.arguments = None if count is None else self.arguments[count:]
        elif name == "set":
            self._set(words)
        elif name == "let":
            results = [self.arithmetic(word) for word in words]
            return truth(results[-1]) if results else None
        elif name == "printf" and words[:1] == ["-v"] and words[1:]:
            variable, indexed, _ = words[1].partition("[")
            self.assign(variable, [UNKNOWN if indexed else PRINTERS[name](words[2:])])
        elif name == "read" and self.input is not None and all(w == "-r" or w.isidentifier() for w in words):
            return self._read([word for word in words if word != "-r"] or ["REPLY"], self.input)
        elif _SETTERS.fullmatch(name):
            self._forget_each(" ".join(words))
        return True if name in (*_SUCCEED, "shift") else {"false": False, "test": holds(words)}.get(name)

    def unset(self, node: Node) -> None:
        for word in self.fields([each for each in parts(node) if each.type != "variable_name"]):
            self._forget_each(word)
        for each in (each for each in parts(node) if each.type == "variable_name"):
            self.assign(text_of(each), [])

    def forget_effects(self, node: Node) -> None:
        """Forget what this one node may set, if it runs."""
        if node.type in ("variable_assignment", "for_statement"):
            self.assign(text_of(part(node, "name") or part(node, "variable")).partition("[")[0], [UNKNOWN])
        elif node.type in ("command", "unset_command", "compound_statement", "c_style_for_statement"):
            text = text_of(node)
            if text.startswith("shift") or re.match(r"set (--|[^-+])", text):
                self.arguments = None
            elif re.match(r"(for *)?\(\(", text):
                self._forget_each(text.partition("))")[0])
            elif _SETTERS.match(text, (part(node, "name") or node).start_byte - node.start_byte):
                self._forget_each(re.sub(r"\$\{?\w+", "", text))
        elif node.type in ("arithmetic_expansion", "expansion") and re.search(r"=|\+\+|--", text_of(node)):
            self._forget_each(text_of(node))

    def _forget_each(self, text: str) -> None:
        for name in re.findall(r"\b[A-Za-z_]\w*", text):
            self.assign(name, [UNKNOWN])

    def _set(self, words: list[str]) -> None:
        for n, word in enumerate(words):
            is_option = word.startswith(("-", "+")) or (n > 0 and words[n - 1].endswith("o"))
            if word == "--" or not is_option:
                given = words[n + 1 :] if word == "--" else words[n:]
                self.arguments = None if UNKNOWN in given else given
                return
            if word == "errexit" or re.fullmatch(r"[-+]\w*e\w*", word):
                self.ends_at_failure = (words[n - 1] if word == "errexit" else word).startswith("-")

    def _read(self, names: list[str], lines: deque[tuple[int, str]]) -> bool:
        line, text = lines.popleft() if (more := bool(lines)) else (0, "")
        self.capture.use(line)
        row = [UNKNOWN] * len(names) if UNKNOWN in text else self.split(text, len(names))
        for n, name in enumerate(names):
            self.assign(name, row[n : n + 1] or [""])
        return more
