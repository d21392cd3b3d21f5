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
    names = " ".join(", ".join(devices).split())
    return "Not confirmed off: cut the power" + f" ({names})" * bool(names)


@dataclass(frozen=True)
class OffReport:
    #: Read back as off.
    confirmed: Sequence[str]
    #: Off was sent, and this is why it cannot be confirmed.
    sent: Mapping[str, str]
    #: The cause, by device.
    failures: Mapping[str, str]
    #: What else may still be on.
    untouched: Sequence[str] = ()

    @property
    def lines(self) -> list[str]:
        return [
            *([cut_the_power(self.failures)] if self.failures else []),
            *(f"{name}: {cause}" for name, cause in self.failures.items()),
            *(f"{name}: off, confirmed" for name in self.confirmed),
            *(f"{name}: off was sent; {why}" for name, why in self.sent.items()),
            *(f"May still be on: {what}" for what in self.untouched),
        ]

    def after(self, cause: str) -> str:
        """For a trip. A failure comes first."""
        return "\n".join([*self.lines, cause] if self.failures else [cause, self.summary])

    @property
    def summary(self) -> str:
        """One line."""
        parts = {"Confirmed off": self.confirmed, "Off sent, not confirmed": self.sent}
        said = [f"{title}: {', '.join(names)}" for title, names in parts.items() if names]
        return ". ".join(
            [
                *([cut_the_power(self.failures)] if self.failures else []),
                *(said or ["No chip was found to turn off"] * (not self.failures)),
                *(f"May still be on: {what}" for what in self.untouched),
            ]
        )


class NotOffError(BenchError):
    def __init__(self, report: OffReport) -> None:
        super().__init__(report.failures)
        self.report, self.args = report, ("\n".join(report.lines),)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.report,)
