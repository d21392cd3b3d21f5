"""What is known of the running command as a whole."""

import time
from dataclasses import dataclass, field


@dataclass
class Invocation:
    #: The wall time at which the user asked. An off after it keeps the command from lighting anything.
    started_ns: int = field(default_factory=time.time_ns)
    #: From then on a failure is no longer bad input, whose exit status promises that nothing was written.
    has_written: bool = False

    def begin(self) -> None:
        self.started_ns = time.time_ns()
        self.has_written = False


invocation = Invocation()
