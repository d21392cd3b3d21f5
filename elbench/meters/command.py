"""A program of the user's that prints a reading."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

from ..errors import MeterError
from .base import SlowMeter
from .replies import printed_number


class CommandMeter(SlowMeter):
    """A meter that runs a shell command for each reading."""

    def __init__(self, command: str, unit: str, timeout_s: float) -> None:
        self.name = f"program {command!r}"
        self.unit = unit
        self._command = command
        self._timeout_s = timeout_s
        self._running: subprocess.Popen[bytes] | None = None
        super().__init__()

    def _measure(self) -> float:
        # The line is the user's own, as they would type it into a shell. No bench file can give one.
        with subprocess.Popen(
            self._command,
            shell=True,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
        ) as process:
            self._running = process
            try:
                output, complaints = process.communicate(timeout=self._timeout_s)
            except subprocess.TimeoutExpired:
                self._kill()
                raise MeterError(f"timed out after {self._timeout_s:g} s") from None
            finally:
                self._running = None
        if process.returncode:
            said = (complaints or output).decode(errors="replace").strip().splitlines()
            last_line = f": {said[-1][:200]}" if said else ""
            raise MeterError(f"ended with status {process.returncode}{last_line}")
        return printed_number(output.decode("utf-8-sig", "replace"))

    def close(self) -> None:
        self._kill()
        super().close()

    def _kill(self) -> None:
        """Kill the shell, if one is running, and whatever it has started."""
        if process := self._running:
            with suppress(OSError):
                if sys.platform == "win32":
                    subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
                else:
                    os.killpg(process.pid, signal.SIGKILL)
                process.kill()
