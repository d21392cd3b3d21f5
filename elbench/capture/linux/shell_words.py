"""Expands the words of a shell command, as far as their values are known."""

import re
from collections import ChainMap
from collections.abc import Callable
from fnmatch import fnmatchcase

from tree_sitter import Node

from ..c.expressions import calculate
from ..ledger import Capture, excerpt
from ..syntax import Source, first_part, part, parts, text_of
from .i2c_tools import UNKNOWN

_LONGEST_VALUE = _MOST_ITEMS = 4096
_BLANKS = " \t\n"
#: Marks for the blanks that quotes keep from splitting a word, and for an empty pair of quotes.
_KEPT = "\1\3\4"
_QUOTES = "\2"
_KEEP = str.maketrans(_BLANKS, _KEPT)
_RELEASE = str.maketrans(_KEPT, _BLANKS, _QUOTES)
_COMPARISONS = {"-eq": "==", "-ne": "!=", "-lt": "<", "-le": "<=", "-gt": ">", "-ge": ">="}
_PARAMETER = re.compile(r"\$\{?(#(?=\w))?(\w+|[@*#?])(?:\[([^\]]*)\])?(:?[-=?]|##?|%%?)?(.*?)\}?")
_DECIMAL = re.compile(r"-?(0|[1-9]\d*)")


class Words:
    """Holds a script's variables and arguments, and expands words with them."""

    def __init__(self, source: Source, capture: Capture) -> None:
        self.source = source
        self.capture = capture
        #: A plain variable is an array of one.
        self.variables: ChainMap[str, list[str]] = ChainMap({"IFS": [_BLANKS]})
        #: Names that were declared with an option, such as -i, that changes what they hold.
        self.obscure: set[str] = set()
        #: None outside a function, where they are the script's own.
        self.arguments: list[str] | None = None

    def printed(self, substitution: Node) -> str:
        return UNKNOWN

    def fields(self, nodes: list[Node]) -> list[str]:
        """Expand the nodes, and split them into words."""
        texts = [word for node in nodes for word in self._expanded(node, quoted=False).split()]
        return [text.translate(_RELEASE) for text in texts]

    def whole(self, node: Node | None) -> str:
        """Expand the node as one word."""
        return self._expanded(node, quoted=True).translate(_RELEASE) if node else ""

    def split(self, text: str, most: int = 0) -> list[str]:
        """Split the text at the characters of IFS, into no more than `most` parts."""
        marks = "".join(self.variables.get("IFS") or [_BLANKS])
        if UNKNOWN in marks:
            return [text if text.isalnum() else UNKNOWN]
        blanks = "".join(mark for mark in marks if mark in _BLANKS)
        others = "".join(mark for mark in marks if mark not in _BLANKS)
        text = text.strip(blanks)
        if not text or not marks or most == 1:
            return [text] if text else []
        gap = f"[{blanks}]" if blanks else "(?!)"
        between = f"{gap}*[{re.escape(others)}]{gap}*|{gap}+" if others else f"{gap}+"
        found = re.split(between, text, maxsplit=max(most - 1, 0))
        return found if found[-1] else found[:-1]

    def arithmetic(self, text: str) -> int | None:
        def replaced(found: re.Match[str]) -> str:
            length_sign, braced_name, index, bare_name = found.groups()
            return " ".join(self._lookup(braced_name or bare_name, index, count=bool(length_sign))) or "0"

        text = re.sub(r"\$\{(#?)(\w+)(?:\[([^\]]*)\])?\}|\$(\w+|#)", replaced, text)
        text = re.sub(r"\b16#", "0x", re.sub(r"\b2#", "0b", re.sub(r"\b10#0*(?=\d)", "", text)))
        if re.search(f"[{UNKNOWN}$`]", text):
            return None
        names = re.findall(r"\b[A-Za-z_]\w*", text)
        before = {name: _integer(self._lookup(name, None)) for name in names}
        result = calculate(text, after := dict(before))
        for name in names:
            if after[name] != before[name] or (result is None and "=" in text):
                self.assign(name, [UNKNOWN if result is None or after[name] is None else str(after[name])])
        return result

    def assign(self, name: str, values: list[str]) -> None:
        scope = next((each for each in self.variables.maps if name in each), self.variables.maps[-1])
        fits = len(values) <= _MOST_ITEMS and all(len(value) <= _LONGEST_VALUE for value in values)
        scope[name] = values if fits else [UNKNOWN]

    def assign_one(self, name: str, index: int | None, value: str) -> None:
        """Set one element, and keep the others. An array with gaps is not followed."""
        before = self.variables.get(name, [])
        fits = index is not None and 0 <= index <= len(before) and not (index and before == [UNKNOWN])
        self.assign(name, [*before[:index], value, *before[(index or 0) + 1 :]] if fits else [UNKNOWN])

    def matches(self, word: str, pattern: Node) -> bool | None:
        """Match the word as `case` and [[ ]] do. In quotes, a wildcard is a plain character."""
        text = self.whole(pattern)
        if UNKNOWN in word + text or "(" in text or text.count("*") > 4:
            return None
        if pattern.type in ("string", "raw_string") or not re.search(r"[*?[]", text):
            return word == text
        return None if re.search(r"[\"'\\^]|\[:", text_of(pattern)) else fnmatchcase(word, text)

    def _expanded(self, node: Node, *, quoted: bool) -> str:
        self.source.step()
        text = text_of(node)
        match node.type:
            case "word" | "number" | "extglob_pattern" | "regex" | "test_operator" if not parts(node):
                return re.sub(r"\\(.)", r"\1", text) if "{" not in text else UNKNOWN
            case "raw_string" | "string_content":
                return _QUOTES + (text[1:-1] if node.type == "raw_string" else text).translate(_KEEP)
            case "ansi_c_string":
                plain = text[2:-1].replace("\\n", "\n").replace("\\t", "\t")
                return UNKNOWN if "\\" in plain else _QUOTES + plain.translate(_KEEP)
            case "string":
                return self._string(node)
            case "concatenation" | "command_name":
                return "".join(self._expanded(each, quoted=quoted) for each in node.children)
            case "brace_expression":
                return " ".join(_sequence([text_of(each) for each in parts(node)], downwards=True))
            case "simple_expansion" | "expansion":
                values = self._parameter(node)
            case "arithmetic_expansion":
                result = self.arithmetic(text[3:-2] if text.startswith("$((") else text[2:-1])
                values = [UNKNOWN if result is None else str(result)]
            case "command_substitution":
                values = [self.printed(node)]
            case _:
                values = [UNKNOWN if node.is_named else text]
        self.source.step(sum(map(len, values)) // 16)
        if quoted:
            separator = _KEPT[0] if re.search(r"\*[]}]*$", text) else " "
            return separator.join(value.translate(_KEEP) for value in values)
        return " ".join(map(self._unquoted, values))

    def _unquoted(self, value: str) -> str:
        if self.variables.get("IFS") in ([], [_BLANKS]):
            return value
        return " ".join(_QUOTES + word.translate(_KEEP) for word in self.split(value))

    def _string(self, node: Node) -> str:
        pieces = [_QUOTES]
        at = node.start_byte + 1
        for each in parts(node):
            blank = each.start_byte > at or (each.type != "string_content" and text_of(each)[:1].isspace())
            pieces += [_KEPT[0] if blank else "", self._expanded(each, quoted=True)]
            at = each.end_byte
        return "".join(pieces)

    def _parameter(self, node: Node) -> list[str]:
        """Expand $name or ${name...}, with its index, default or trimming."""
        if not (found := _PARAMETER.fullmatch(text_of(node).strip())):
            return [UNKNOWN]
        length_sign, name, index, operator, operand = found.groups(default="")
        if operand and not operator:
            return [UNKNOWN]
        values = self._lookup(name, index, count=bool(length_sign))
        if operator.endswith(("#", "%")):
            return [_trimmed(value, operator, operand) for value in values]
        from_outside = self.arguments is None if name.isdigit() else name not in self.variables
        lacking = not "".join(values) if ":" in operator else not values
        if operator.endswith(("-", "=")) and (from_outside or lacking):
            if from_outside:
                remark = f"${excerpt(name)} is taken to have its default"
                self.capture.remarks.add(remark, self.source.line(node))
            values = self.fields(parts(node)[1:])
            if operator.endswith("="):
                self.assign(name, values)
        return values

    def _lookup(self, name: str, index: str | None, *, count: bool = False) -> list[str]:
        if name.isdigit() or name in "@*#":
            if self.arguments is None or name == "0":
                return [UNKNOWN]
            chosen = self.arguments[int(name[:4]) - 1 : int(name[:4])] if name.isdigit() else self.arguments
            return [str(len(chosen))] if name == "#" else chosen
        values = [UNKNOWN] if name in self.obscure else self.variables.get(name, [UNKNOWN])
        if index in ("@", "*") or values == [UNKNOWN]:
            return [str(len(values))] if count and values != [UNKNOWN] else values
        place = self.arithmetic(index) if index else 0
        return [UNKNOWN] if place is None or place < 0 or count else values[place : place + 1]

    def test(self, node: Node) -> bool | None:
        """Evaluate [ … ] or [[ … ]], where it compares known words."""
        double = node.children[0].type == "[["
        inner = first_part(node)
        sign = text_of(part(inner, "operator"))
        if double and sign in ("=", "==", "!=") and (pattern := part(inner, "right")):
            same = self.matches(self.whole(part(inner, "left")), pattern)
            return None if same is None else same == (sign != "!=")
        words: list[str] = []
        waiting = list(reversed(node.children[1:-1]))
        while waiting:
            if (each := waiting.pop()).type in ("binary_expression", "unary_expression"):
                waiting += reversed(each.children)
            else:
                words += [self.whole(each)] if double else self.fields([each])
        return holds(words)


def holds(words: list[str]) -> bool | None:
    """Evaluate the arguments of `test`. Give None where the result is not known."""
    if any(re.search(f"[{UNKNOWN}*?[]", word) for word in words):
        return None
    match words:
        case ["!", *rest] if rest:
            return None if (inner := holds(rest)) is None else not inner
        case [] | [_]:
            return any(words)
        case ["-z" | "-n" as sign, text]:
            return bool(text) == (sign == "-n")
        case [left, "=" | "==" | "!=" as sign, right]:
            return (left == right) == (sign != "!=")
        case [left, sign, right] if sign in _COMPARISONS and all(map(_DECIMAL.fullmatch, (left, right))):
            return bool(calculate(f"({left}) {_COMPARISONS[sign]} ({right})"))
    return None


def _trimmed(value: str, how: str, pattern: str) -> str:
    """Trim the value as ${value#pattern} and its like do."""
    if UNKNOWN in value or len(value) > 200 or pattern.count("*") > 2 or re.search(r"[$`\"'\\[]", pattern):
        return UNKNOWN
    lengths = range(len(value) + 1)
    for length in reversed(lengths) if how in ("##", "%%") else lengths:
        if "#" in how and fnmatchcase(value[:length], pattern):
            return value[length:]
        if "%" in how and fnmatchcase(value[len(value) - length :], pattern):
            return value[: len(value) - length]
    return value


def _sequence(words: list[str], *, downwards: bool = False) -> list[str]:
    """Give what seq prints, or {1..4} stands for."""
    numbers = [int(word, 0) for word in words if re.fullmatch(r"-?(0x[\da-fA-F]{1,8}|0|[1-9]\d{0,8})", word)]
    if len(numbers) != len(words) or not 1 <= len(numbers) <= 3 or 0 in numbers[1:-1]:
        return [UNKNOWN]
    first, *steps, last = numbers if len(numbers) > 1 else [1, *numbers]
    default_step = -1 if downwards and last < first else 1
    step = steps[0] if steps else default_step
    found = range(first, last + (1 if step > 0 else -1), step)
    return list(map(str, found)) if len(found) <= _MOST_ITEMS else [UNKNOWN]


def _formatted(words: list[str]) -> str:
    """Give what printf prints of one number."""
    value = _integer(words[1:]) if len(words) == 2 else None
    plain = value is not None and re.fullmatch(r"\w*%#?0?\d?[xXd]\s*", words[0].replace("\\n", " "))
    return plain[0].strip() % value if plain else UNKNOWN


def _integer(values: list[str]) -> int | None:
    return calculate(values[0]) if values and re.fullmatch(r"-?\d\w*", values[0]) else None


def value_of(assignment: Node, words: Words) -> list[str]:
    value = part(assignment, "value")
    if value is None or value.type != "array":
        return [words.whole(value)]
    values = words.fields(parts(value))
    return [UNKNOWN] if any(each.startswith("[") or each == UNKNOWN for each in values) else values


def _calculated(words: list[str]) -> str:
    plain = all(re.fullmatch(r"0|[1-9]\d*|[-+*/%()]", word) for word in words)
    return str(result) if plain and (result := calculate(" ".join(words))) is not None else UNKNOWN


#: The commands whose output is known, given their arguments.
PRINTERS: dict[str, Callable[[list[str]], str]] = {
    "echo": " ".join,
    "printf": _formatted,
    "seq": lambda words: " ".join(_sequence(words)),
    "expr": _calculated,
}
