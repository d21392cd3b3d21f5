"""Every error that elbench raises on purpose."""

from collections.abc import Mapping


class ElbenchError(Exception):
    """Base of all elbench errors. The message is written for the user."""


class InputError(ElbenchError):
    """A file, value or argument was refused. Nothing was written to any chip."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), self.problems


class HardwareError(ElbenchError):
    """The adapter, the bus or a chip failed."""


class AdapterError(HardwareError):
    """The adapter could not be opened, or could not run a batch."""


class AdapterLostError(AdapterError):
    """The adapter is gone, and has to be opened again."""


class DeviceError(HardwareError):
    """One chip did not answer, or does not hold what was written."""


class BenchError(HardwareError):
    """Some devices failed; the others were served. `failures` maps each name to its cause."""

    def __init__(self, failures: Mapping[str, str]) -> None:
        super().__init__("\n".join(f"{name}: {cause}" for name, cause in failures.items()))
        self.failures = dict(failures)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.failures,)


class MeterError(HardwareError):
    """A meter could not be reached, or gave something that is no value."""


class TripError(HardwareError):
    """A trip has turned everything off, keeps it off, or has refused a current that is set above it."""


class PreemptedError(ElbenchError):
    """A request or a run was stopped: by All off, another process's off, a trip, a fault or an abort."""


class HaltedError(PreemptedError):
    """A request turned nothing on, because a halt came after it."""


class OverruledError(PreemptedError):
    """Another process on the same bus turned everything off."""

    def __init__(self, undid_it: bool) -> None:
        super().__init__("another elbench on this bus turned the outputs off")
        #: Whether a transfer of this process may have landed after that off.
        self.undid_it = undid_it

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.undid_it,)
