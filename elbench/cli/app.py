"""The commands, by name."""

from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from .. import __version__
from ..errors import ElbenchError
from ..registers.units import did_you_mean
from .shared.invocation import is_completing

#: By command: the name of its module in this folder, which is also that of its function.
COMMANDS = {
    "window": "window",
    "scan": "scan",
    "check": "check",
    "apply": "apply",
    "set": "set_",
    "read": "read",
    "monitor": "monitor",
    "off": "off",
    "faults": "faults",
    "export": "export",
    "import": "import_",
    "diff": "diff",
    "sweep": "sweep",
    "curve": "curve",
    "play": "play",
    "board-check": "board_check",
    "design": "design",
    "report": "report",
    "doctor": "doctor",
}


def parser_for(arguments: list[str]) -> tuple[typer.Typer, list[str]]:
    """Return the parser, and the arguments in the order that it needs.

    Where they name a command, only that one is loaded, which keeps its start quick.
    """
    arguments = _with_command_first(arguments)
    only_one = arguments[0] in COMMANDS and not is_completing()
    return _parser(arguments[:1] if only_one else COMMANDS), arguments


def _parser(commands: Iterable[str]) -> typer.Typer:
    app = typer.Typer(add_completion=True, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(context_settings={"help_option_names": ["-h", "--help"]})(_root)
    for command in commands:
        name = COMMANDS[command]
        app.command(command)(getattr(import_module(f".{name}", __package__), name))
    return app


def _print_version(asked: bool) -> None:
    if asked:
        print(f"elbench {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, is_eager=True)] = False,
) -> None:
    """Tune, program and inspect lamp drivers. Without a command, opens the window.

    Exit status: 0 done; 1 faults, differences or a trip; 2 bad input; 3 adapter, bus or verify failure.
    """


def _with_command_first(arguments: list[str]) -> list[str]:
    """Put the command first, which allows `elbench FILE` and `elbench -a URL scan`."""
    position = 0
    if arguments[:1] in (["-a"], ["--adapter"]):
        position = 2
    elif arguments and arguments[0].startswith("--adapter="):
        position = 1
    word = arguments[position] if len(arguments) > position else ""
    if word in COMMANDS:
        return [word, *arguments[:position], *arguments[position + 1 :]]
    if word in ("-h", "--help", "--version"):
        return [word]
    if word in ("--install-completion", "--show-completion"):
        return arguments
    if word.replace("-", "").isalpha() and word[0] != "-" and not Path(word).exists():
        raise ElbenchError(f"{word} is neither a command nor a file{did_you_mean(word, COMMANDS)}")
    return ["window", *arguments]
