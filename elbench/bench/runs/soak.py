"""What a played sequence reports: its cycles, its drift, its faults, and what was not watched."""

from dataclasses import dataclass, field

from ...devices.fault_record import FaultRecord
from ..interlock.off_report import OffReport

#: A chip that was not looked at for this long was not watched. Looks are a quarter of a second apart.
GAP_SECONDS = 1.0


@dataclass
class Played:
    """What came of playing a sequence."""

    #: The cycles that were played whole.
    cycles: int = 0
    #: The cycles in which a step was left out, because the computer or the bus was late.
    skipped_cycles: int = 0
    seconds: float = 0.0
    #: How many steps were written.
    steps: int = 0
    #: By how many seconds the latest of them was late.
    latest_s: float = 0.0
    #: Why it ended early, if it did. The devices that it drove are then off, as far as `off` says.
    stopped: str = ""
    off: OffReport | None = None
    #: The faults during the run, each with its cycle, counted from 1.
    faults: list[tuple[int, FaultRecord]] = field(default_factory=list)
    #: The faults that were active before the run began.
    earlier_faults: list[FaultRecord] = field(default_factory=list)
    #: By reading, such as "backlight OUT1 (mA)": its means at one setting, in an early and a late cycle.
    drift: dict[str, tuple[float, float]] = field(default_factory=dict)
    #: The devices with an ADC whose drift could not be measured.
    no_drift: list[str] = field(default_factory=list)
    #: (start, length) in seconds, of each time that the process did not run.
    gaps: list[tuple[float, float]] = field(default_factory=list)
    #: By device: for how many seconds its faults or its ADC were not seen.
    unwatched: dict[str, float] = field(default_factory=dict)
    #: By device: why a look at it failed, where one did.
    failures: dict[str, str] = field(default_factory=dict)
    #: The devices that cannot be read at all.
    write_only: list[str] = field(default_factory=list)
    #: The outputs that were off at the start against the file, perhaps for a fault from before connecting.
    not_inspected: list[str] = field(default_factory=list)

    @property
    def summary(self) -> list[str]:
        """The lines that tell the user of the cycles, the drift, what was not watched, and the faults."""
        lines = [
            f"Cycles done: {self.cycles}, in {self.seconds:.2f} s. Timing drift: "
            f"the latest of {self.steps} steps was {1e3 * self.latest_s:.0f} ms late"
        ]
        if self.skipped_cycles:
            lines.append(f"Cycles that were skipped or cut short, and are not counted: {self.skipped_cycles}")
        lines += [
            f"Drift of {name}: {first:.4g} to {last:.4g} ({100 * (last / first - 1):+.2f} %)"
            for name, (first, last) in self.drift.items()
            if first
        ]
        lines += [f"{name}: no current was held steady in two cycles, to compare" for name in self.no_drift]
        lines += [f"{name} cannot be read back, so its faults do not show" for name in self.write_only]
        lines += [
            f"{output} is on in the file, and was off at the start. "
            "If a fault turned it off, only `faults` shows that"
            for output in self.not_inspected
        ]
        return [*lines, *self.doubts, *self._fault_lines]

    @property
    def doubts(self) -> list[str]:
        """A line for each thing that was not watched."""
        lines = [
            f"There was a gap of {length:.1f} s, {start:.1f} s into the run: the process was suspended, "
            "or the computer slept"
            for start, length in self.gaps
        ]
        for name, seconds in self.unwatched.items():
            cause = f": {self.failures[name]}" if name in self.failures else ""
            lines.append(f"Not watched: {name}, for {seconds:.1f} s{cause}")
        return lines

    @property
    def _fault_lines(self) -> list[str]:
        lines = []
        for record in self.earlier_faults:
            lines.append(f"Fault from before the start: {record.device}: {record.fault.label}")
        for cycle, record in self.faults:
            lines.append(f"Fault in cycle {cycle}: {record.device}: {record.fault.label}")
        if lines:
            return lines
        return ["Faults cannot be ruled out"] if self.doubts else ["No fault was detected"]


class Coverage:
    """Adds up the time for which one kind of look at one device failed, or was not taken."""

    def __init__(self, now: float) -> None:
        self.unwatched_s = 0.0
        #: Why the latest failure happened.
        self.failure = ""
        self._seen_at = now
        self._failing = False

    def failed(self, why: str) -> None:
        """Note a look that failed. All the time since the last good one will count as unwatched."""
        self.failure = why
        self._failing = True

    def seen(self, now: float) -> None:
        """Note a look that worked, or the end of the run."""
        if self._failing or now - self._seen_at > GAP_SECONDS:
            self.unwatched_s += now - self._seen_at
        self._seen_at = now
        self._failing = False
