"""Keeps a comment with the table below it. tomlkit counts it as the end of the table above."""

import re
import uuid

from .toml_source import TomlSource


class Headings:
    """`text` has a tag on each table's header in place of the lines above it, until `restore`."""

    def __init__(self, source: TomlSource) -> None:
        self._tag = f" #{uuid.uuid4().hex}-"
        self._lifted: list[str] = []
        headers = set(source.header_lines)
        kept: list[str] = []
        for number, line in enumerate(source.text.removesuffix("\n").split("\n"), start=1):
            if number in headers:
                line += f"{self._tag}{len(self._lifted)}"
                self._lifted.append(_lift(kept))
            kept.append(f"{line}\n")
        self.text = "".join(kept)

    def restore(self, text: str) -> str:
        tagged = re.compile(rf"^\n*(.*){self._tag}(\d+)$", re.MULTILINE)
        return tagged.sub(lambda match: self._lifted[int(match[2])] + match[1], text)


def _lift(lines: list[str]) -> str:
    """Takes the comments off the end of `lines`, and the blank lines above those."""
    start = len(lines)
    # A line with triple quotes may be the end of a string that only looks like a comment.
    while (
        start and lines[start - 1].lstrip().startswith("#") and not re.search("\"{3}|'{3}", lines[start - 1])
    ):
        start -= 1
    while start and not lines[start - 1].strip():
        start -= 1
    lifted = "".join(lines[start:])
    del lines[start:]
    return lifted
