"""What is known of the running command as a whole."""

import os
import time
from dataclasses import dataclass, field


@dataclass
class Invocation:
    """When the command was started, and whether it has written to a chip."""

    #: The wall time at which the user asked. An off after it keeps the command from lighting anything.
    started_ns: int = field(default_factory=time.time_ns)
    #: From then on a failure is no longer bad input, whose exit status promises that nothing was written.
    has_written: bool = False

    def begin(self) -> None:
        self.started_ns = time.time_ns()
        self.has_written = False


invocation = Invocation()


def is_completing() -> bool:
    """Say whether the shell has started elbench to complete a word."""
    return "_ELBENCH_COMPLETE" in os.environ
