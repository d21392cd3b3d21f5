"""The `elbench` command."""

import io
import sys
from collections.abc import Sequence
from pathlib import Path

from ..errors import ElbenchError, HardwareError
from .status import Status, say
from .window import open_window


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a redirected Windows stream has no Ω
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        # A double click needs no parser, which takes a fifth of a second to set up.
        if not words or (len(words) == 1 and words[0].endswith(".toml") and not words[0].startswith("-")):
            sys.exit(open_window(Path(words[0]) if words else None, None))
        from .commands import run

        run(words)
    except ElbenchError as error:
        say(str(error))
        sys.exit(Status.HARDWARE if isinstance(error, HardwareError) else Status.BAD_INPUT)
