"""Keeps a comment with the table below it. tomlkit counts it as the end of the table above."""

import re
import uuid

from .toml_source import TomlSource


class Headings:
    """Takes the comments above each table's header out of a TOML text, and puts them back after an edit.

    Until `restore`, `text` has a tag on each header in place of the lines above it.
    """

    def __init__(self, source: TomlSource) -> None:
        self._tag = f" #{uuid.uuid4().hex}-"
        self._lifted: list[str] = []
        headers = set(source.header_lines)
        kept: list[str] = []
        for number, line in enumerate(source.text.removesuffix("\n").split("\n"), start=1):
            if number in headers:
                tag = f"{self._tag}{len(self._lifted)}"
                self._lifted.append(_lift(kept))
                kept.append(f"{line}{tag}\n")
            else:
                kept.append(f"{line}\n")
        self.text = "".join(kept)

    def restore(self, text: str) -> str:
        """Return the edited text without its tags, and with the lifted lines above their headers again."""
        tagged = re.compile(rf"^\n*(?P<header>.*){self._tag}(?P<index>\d+)$", re.MULTILINE)
        return tagged.sub(lambda match: self._lifted[int(match["index"])] + match["header"], text)


def _lift(lines: list[str]) -> str:
    """Take the comments off the end of `lines`, with the blank lines above those, and return them."""
    start = len(lines)
    while start and _is_comment(lines[start - 1]):
        start -= 1
    while start and not lines[start - 1].strip():
        start -= 1
    lifted = "".join(lines[start:])
    del lines[start:]
    return lifted


def _is_comment(line: str) -> bool:
    # A line with triple quotes may be the end of a string that only looks like a comment.
    return line.lstrip().startswith("#") and '"""' not in line and "'''" not in line
