"""What All off achieved, in words that say no more than is known."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from ...errors import BenchError
from ..device_state import OffOutcome

WHY_UNCONFIRMED = {
    OffOutcome.WRITE_ONLY: "it cannot be read back",
    OffOutcome.UNMEASURED: "ENA reads 0, but no current could be measured, so FSEN could still light it",
}


def cut_the_power(devices: Iterable[str]) -> str:
    """Return the one-line warning that these devices are not confirmed off."""
    warning = "Not confirmed off: cut the power"
    names = " ".join(", ".join(devices).split())
    return f"{warning} ({names})" if names else warning


@dataclass(frozen=True)
class OffReport:
    """What an off achieved, for each device: confirmed, only sent, or failed."""

    #: The devices that were read back as off.
    confirmed: Sequence[str]
    #: The devices that were sent their off, each with why it cannot be confirmed.
    sent: Mapping[str, str]
    #: The devices whose off failed, each with the cause.
    failures: Mapping[str, str]
    #: What else may still be on.
    untouched: Sequence[str] = ()

    @property
    def lines(self) -> list[str]:
        """The report with a line for each device, failures first."""
        lines = [cut_the_power(self.failures)] if self.failures else []
        lines += [f"{name}: {cause}" for name, cause in self.failures.items()]
        lines += [f"{name}: off, confirmed" for name in self.confirmed]
        lines += [f"{name}: off was sent; {why}" for name, why in self.sent.items()]
        lines += [f"May still be on: {what}" for what in self.untouched]
        return lines

    def after(self, cause: str) -> str:
        """Return a trip's message: its cause and this report. If an off failed, the report comes first."""
        return "\n".join([*self.lines, cause] if self.failures else [cause, self.summary])

    @property
    def summary(self) -> str:
        """The report in one line."""
        sentences = []
        if self.failures:
            sentences.append(cut_the_power(self.failures))
        if self.confirmed:
            sentences.append(f"Confirmed off: {', '.join(self.confirmed)}")
        if self.sent:
            sentences.append(f"Off sent, not confirmed: {', '.join(self.sent)}")
        if not sentences:
            sentences.append("No chip was found to turn off")
        sentences += [f"May still be on: {what}" for what in self.untouched]
        return ". ".join(sentences)


class NotOffError(BenchError):
    """Some device could not be confirmed off. `report` says which, and why."""

    def __init__(self, report: OffReport) -> None:
        super().__init__(report.failures)
        self.report = report
        self.args = ("\n".join(report.lines),)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.report,)
