"""C's preprocessor, for one file alone. It opens no header, and keeps every line in its place."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..ledger import Capture, excerpt
from .expressions import calculate

_STRING = r'"(?:\\.|[^"\\\n])*"' + r"|'(?:\\.|[^'\\\n])'"
_COMMENT = re.compile(rf"{_STRING}|(//(?:\\\n|[^\n])*|/\*[\s\S]*?(?:\*/|\Z))")
_TOKEN = re.compile(rf"{_STRING}|\w+|##|\s+|.")
_DIRECTIVE = re.compile(
    r"\s*#\s*(define|undef|ifdef|ifndef|if|elif|else|endif|include|pragma|error|warning)\b(.*)"
)
_DEFINED = re.compile(r"\bdefined\s*(?:\(\s*(\w+)\s*\)|(\w+))")
_MOST_TOKENS = 1_000_000
#: What the usual headers define, and a set-up needs.
_KNOWN = """
ARDUINO 10819
HIGH 1
LOW 0
HAL_OK 0
ESP_OK 0
I2C_MEMADD_SIZE_8BIT 1
BIT(n) (1 << (n))
bit(n) (1 << (n))
_BV(n) (1 << (n))
GENMASK(high,low) ((2 << (high)) - (1 << (low)))
ARRAY_SIZE(a) (sizeof(a) / sizeof((a)[0]))
bitRead(v,n) ((v) >> (n) & 1)
bitSet(v,n) ((v) |= 1 << (n))
bitClear(v,n) ((v) &= ~(1 << (n)))
bitWrite(v,n,b) ((b) ? bitSet(v,n) : bitClear(v,n))
constrain(v,low,high) ((v) < (low) ? (low) : (v) > (high) ? (high) : (v))
lowByte(w) ((w) & 0xFF)
highByte(w) ((w) >> 8 & 0xFF)
pgm_read_byte(p) (*(p))
pgm_read_byte_near(p) (*(p))
pgm_read_word(p) (*(p))
__attribute__(a)
PROGMEM
__init
__initconst
__maybe_unused
__flash
IRAM_ATTR
"""


class _Macro(NamedTuple):
    """A #define. Its parameters are None where it has no brackets."""

    parameters: list[str] | None
    body: list[str]


def preprocessed(capture: Capture) -> str:
    text = _COMMENT.sub(
        lambda found: " " + "\n" * found[1].count("\n") if found[1] else found[0], capture.text
    )
    return _Preprocessor(capture).run(text.split("\n"))


class _Preprocessor:
    """Follows the directives of one file, and expands its macros."""

    def __init__(self, capture: Capture) -> None:
        self._capture = capture
        self._macros: dict[str, _Macro] = {}
        self._tokens_left = _MOST_TOKENS
        for line in _KNOWN.strip().splitlines():
            self._define(line)

    def run(self, lines: list[str]) -> str:
        # For each open #if: whether its present arm counts, and whether one has.
        arms: list[tuple[bool, bool]] = []
        output: list[str] = []
        code: list[str] = []
        for line, text, length in _joined(lines):
            active, any_held = arms[-1] if arms else (True, True)
            if not (found := _DIRECTIVE.match(text)):
                code.append((text if active else "") + "\n" * length)
                if text.strip() and not active:
                    self._capture.skip(line, "a line that #if leaves out")
                continue
            output += [*self._expanded(_TOKEN.findall("".join(code))), "\n" * length]
            code.clear()
            self._capture.use_all(range(line, line + length))
            word = found[1]
            rest = found[2].strip()
            if word.startswith("if"):
                guard = word == "ifndef" and rest in "".join(lines[line : line + 2])
                holds = active and (rest not in self._macros if guard else self._holds(word, rest, line))
                arms.append((holds, holds or not active))
            elif word in ("elif", "else") and arms:
                holds = not any_held and (word == "else" or self._holds("if", rest, line))
                arms[-1] = (holds, holds or any_held)
            elif word == "endif":
                del arms[-1:]
            elif active and word == "define":
                self._define(rest)
            elif active and word == "undef":
                self._macros.pop(rest, None)
        return "".join([*output, *self._expanded(_TOKEN.findall("".join(code)))])

    def _holds(self, word: str, condition: str, line: int) -> bool:
        condition = {"ifdef": "defined {}", "ifndef": "!defined {}", "if": "{}"}[word].format(condition)
        missing = {name for name in re.findall(r"\b[A-Za-z_]\w*", condition) if name not in self._macros}
        for name in sorted(missing - {"defined", "__cplusplus", "true", "false"}):
            why = f"{excerpt(name)} is not defined in this file, and counts as not set"
            self._capture.not_followed(line, why)
        text = _DEFINED.sub(lambda found: "1" if (found[1] or found[2]) in self._macros else "0", condition)
        tokens = self._expanded(_TOKEN.findall(text))
        result = calculate("".join("0" if t.isidentifier() and t != "true" else t for t in tokens))
        if result is None:
            self._capture.not_followed(line, "this #if cannot be followed, and counts as false")
        return bool(result)

    def _define(self, text: str) -> None:
        if found := re.match(r"(\w+)(?:\(([^)]*)\))?(.*)", text):
            names = None if found[2] is None else [name.strip() for name in found[2].split(",")]
            self._macros[found[1]] = _Macro(names, _TOKEN.findall(found[3].strip()))

    def _expanded(self, tokens: list[str], busy: frozenset[str] = frozenset()) -> list[str]:
        """Expand the macros among the tokens, but for those in `busy`, which are being expanded already."""
        output: list[str] = []
        at = 0
        while at < len(tokens):
            token = tokens[at]
            at += 1
            if token in busy or not (macro := self._macros.get(token)):
                output.append(token)
                continue
            body = macro.body
            first = at
            if macro.parameters is not None:
                arguments, at = _arguments(tokens, at)
                self._spend(at - first)
                if not arguments:
                    output.append(token)
                    at = first
                    continue
                body = self._substituted(macro, arguments, busy)
            self._spend(len(body) + 1)
            lost_lines = "".join(tokens[first:at]).count("\n")
            output += [" ", *self._expanded(body, busy | {token}), " " + "\n" * lost_lines]
        return output

    def _substituted(self, macro: _Macro, arguments: list[list[str]], busy: frozenset[str]) -> list[str]:
        names = ["__VA_ARGS__" if name == "..." else name for name in macro.parameters or ()]
        rest = [token for each in arguments[len(names) - 1 :] for token in (",", *each)][1:]
        given = dict(zip(names, [*arguments[: len(names) - 1], rest], strict=False))
        pastes = "##" in macro.body
        values = {}
        for name, tokens in given.items():
            values[name] = "".join(tokens if pastes else self._expanded(tokens, busy)).replace("\n", " ")
        self._spend(sum(len(values.get(token, "")) for token in macro.body))
        text = "".join(values.get(token, token) for token in macro.body)
        return _TOKEN.findall(re.sub(r"\s*##\s*", "", text) if pastes else text)

    def _spend(self, tokens: int) -> None:
        self._tokens_left -= tokens
        if self._tokens_left < 0:
            raise self._capture.error("its macros expand to more than a set-up can need")


def _joined(lines: list[str]) -> Iterator[tuple[int, str, int]]:
    """Give each line's number, its text with its continuations, and how many lines those are."""
    pieces: list[str] = []
    for number, text in enumerate(lines, start=1):
        pieces.append(text.rstrip().removesuffix("\\"))
        if not text.rstrip().endswith("\\"):
            yield number + 1 - len(pieces), " ".join(pieces), len(pieces)
            pieces = []


def _arguments(tokens: list[str], at: int) -> tuple[list[list[str]], int]:
    """Give the arguments of a macro whose name ends at `at`, and where they end. A lone name has none."""
    arguments: list[list[str]] = []
    depth = 0
    for end in range(at, len(tokens)):
        token = tokens[end]
        if not depth and token != "(":
            if token.isspace():
                continue
            return [], at
        depth += {"(": 1, ")": -1}.get(token, 0)
        if not depth:
            return arguments, end + 1
        if depth == 1 and token in "(,":
            arguments.append([])
        else:
            arguments[-1].append(token)
    return [], len(tokens)
