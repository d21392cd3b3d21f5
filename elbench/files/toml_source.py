"""TOML text with its line numbers, which no parser keeps."""

import re
import tomllib
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import tomlkit

from ..errors import InputError
from .text import unix_lines

MOST_NESTING = 32
_LONGEST_WORD = 500
KeyPath = tuple[str, ...]

_STRING_OR_COMMENT = re.compile(
    r'"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:\\.|[^"\\\n])*"?|\'[^\'\n]*\'?|#[^\n]*', re.DOTALL
)
_PART = r"""(?:[\w-]+|"(?:\\.|[^"\\])*"|'[^']*')"""
_KEY = rf"{_PART}(?:\s*\.\s*{_PART})*"
_HEADER_OR_KEY = re.compile(rf"\s*(?:\[+\s*(?P<header>{_KEY})\s*\]|(?P<key>{_KEY})\s*=)")
# What to add to a syntax error, by the first pattern that its line has.
_HINTS = (
    (re.compile("[\u201c\u201d\u201e\u2018\u2019]"), 'Use plain quotes ("), not typographic ones'),
    (re.compile(r"=\s*(True|False|TRUE|FALSE)\b"), "Write true and false in lower case"),
    (
        re.compile(r"=\s*(?!0x|true|false)[\d.,]*\s*[^\d\s\"'{\[#.,]"),
        'Put the value in quotes, such as "80 mA"',
    ),
)


class _Statement(NamedTuple):
    """A [table] header, or the key of an assignment."""

    line: int
    is_header: bool
    #: The dotted key, as it is spelt.
    key: str
    #: The key's offset in its line.
    column: int


class TomlSource:
    """A parsed TOML text that can tell the line of each key. Raises InputError if it is not valid."""

    def __init__(self, text: str, name: str) -> None:
        # A no-break space pasted between a key and its value looks like any other.
        self.text = _replace_outside_strings(unix_lines(text), "\u00a0", " ")
        self.name = name
        self._refuse_excess()
        try:
            self.data: dict[str, Any] = tomllib.loads(self.text)
        except ValueError as error:
            raise InputError(self._syntax_error(str(error))) from error

    def line(self, path: KeyPath) -> int:
        """Return the line of the key, or else of the nearest table around it, or else 1."""
        lowered = tuple(part.lower() for part in path)
        while lowered:
            if lowered in self._lines:
                return self._lines[lowered]
            lowered = lowered[:-1]
        return 1

    @property
    def comments(self) -> list[str]:
        return [found for found in _STRING_OR_COMMENT.findall(self.text) if found.startswith("#")]

    @property
    def header_lines(self) -> list[int]:
        """The lines on which a [table] starts."""
        return [statement.line for statement in self._statements if statement.is_header]

    def renamed(self, new_name: Callable[[KeyPath], str | None]) -> "TomlSource":
        """Return a copy with other names in its headers and keys.

        `new_name` is given the path to each name, as it is spelt, and returns None to keep it.
        """
        lines = self.text.split("\n")
        table: KeyPath = ()
        for statement in self._statements:
            path = () if statement.is_header else table
            line = lines[statement.line - 1]
            growth = 0  # how much longer the new names have made the line so far
            for part in re.finditer(_PART, statement.key):
                path = (*path, _unquoted(part[0]))
                name = new_name(path)
                if name is not None:
                    spelt = tomlkit.key(name).as_string()
                    start = statement.column + part.start() + growth
                    line = line[:start] + spelt + line[start + len(part[0]) :]
                    growth += len(spelt) - len(part[0])
            lines[statement.line - 1] = line
            if statement.is_header:
                table = path
        return TomlSource("\n".join(lines), self.name)

    @cached_property
    def _statements(self) -> list[_Statement]:
        """The headers and keys, in the order of their lines."""
        text = _STRING_OR_COMMENT.sub(_emptied_if_multiline, self.text)
        statements = []
        for number, line in enumerate(text.split("\n"), start=1):
            if match := _HEADER_OR_KEY.match(line):
                is_header = match["header"] is not None
                group = "header" if is_header else "key"
                statements.append(_Statement(number, is_header, match[group], match.start(group)))
        return statements

    @cached_property
    def _lines(self) -> dict[KeyPath, int]:
        """The line of each table and key, by its path in lower case."""
        lines: dict[KeyPath, int] = {}
        table: KeyPath = ()
        for statement in self._statements:
            if statement.is_header:
                table = _key_parts(statement.key)
                path = table
            else:
                path = table + _key_parts(statement.key)
            for length in range(1, len(path) + 1):
                lines.setdefault(path[:length], statement.line)
            lines[path] = statement.line  # of a key given twice, the second is the one at fault
        return lines

    def _refuse_excess(self) -> None:
        """Raise InputError for a word that is too long for the parser, or nesting that is too deep."""
        bare = _STRING_OR_COMMENT.sub(lambda match: "\n" * match[0].count("\n"), self.text)
        if word := re.search(rf"\b\w{{{_LONGEST_WORD + 1}}}", bare):
            line = bare.count("\n", 0, word.start()) + 1
            raise InputError(f"{self.name}:{line}: a name or number is over {_LONGEST_WORD} characters long")
        depth = 0
        dots = 0
        for mark in re.findall(r"[\[\]{}.=,\n]", bare):
            if mark in "[{":
                depth += 1
            elif mark in "]}":
                depth -= 1
            dots = dots + 1 if mark == "." else 0
            if max(depth, dots) > MOST_NESTING:
                raise InputError(f"{self.name}: it nests more than {MOST_NESTING} levels deep")

    def _syntax_error(self, message: str) -> str:
        """Reword tomllib's message with the file's name, the line and a hint."""
        lines = self.text.split("\n")
        number = len(lines)
        reason = message
        if place := re.search(r" \(at (?:line (?P<line>\d+), column \d+|end of document)\)", message):
            reason = message[: place.start()]
            if place["line"]:
                number = int(place["line"])
        if "overwrite" in reason or "twice" in reason:
            reason = "this is given twice"
        line = lines[number - 1]
        problem = f"{self.name}:{number}: not valid TOML, at `{line.strip()[:60]}`: {reason}"
        for pattern, hint in _HINTS:
            if pattern.search(line[:500]):
                return f"{problem}. {hint}"
        return problem


def _replace_outside_strings(text: str, old: str, new: str) -> str:
    if old not in text:
        return text
    pattern = re.compile(f"{_STRING_OR_COMMENT.pattern}|{old}", re.DOTALL)
    return pattern.sub(lambda match: new if match[0] == old else match[0], text)


def _emptied_if_multiline(string: re.Match[str]) -> str:
    """Empty a string that spans lines, so that nothing in it looks like a key, and keep its line count."""
    line_breaks = string[0].count("\n")
    if line_breaks == 0:
        return string[0]
    return '""' + "\n" * line_breaks


def _unquoted(key_part: str) -> str:
    """Return the name that one part of a dotted key stands for."""
    (name,) = tomllib.loads(f"{key_part} = 0")
    return name


def _key_parts(key: str) -> KeyPath:
    """Split a dotted key into its names, in lower case. A key that is not valid has none."""
    if '"' not in key and "'" not in key:
        return tuple(part.strip().lower() for part in key.split("."))
    parts: list[str] = []
    try:
        node = tomllib.loads(f"{key} = 0")
    except ValueError:
        return ()
    while isinstance(node, dict):
        (name,) = node.keys()
        parts.append(name.lower())
        node = node[name]
    return tuple(parts)
