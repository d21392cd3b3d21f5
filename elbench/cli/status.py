"""How a command tells what came of it."""

import sys
from enum import IntEnum


class Status(IntEnum):
    FOUND = 1
    BAD_INPUT = 2
    HARDWARE = 3


def say(message: str) -> None:
    """Messages go to stderr, so that stdout holds only results."""
    print(message, file=sys.stderr)
