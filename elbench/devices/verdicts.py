"""A measurement against a datasheet's limit."""

from collections.abc import Callable, Iterable
from dataclasses import astuple, dataclass
from enum import StrEnum
from typing import Protocol

from ..errors import InputError
from .driver.chip import Device
from .sweep_plan import Sweep


class Verdict(StrEnum):
    """Whether a measurement keeps its limit. The members go from best to worst."""

    PASS = "pass"
    UNDECIDED = "cannot tell"
    FAIL = "fail"

    @classmethod
    def of(cls, least: float, most: float, limit: float) -> "Verdict":
        """Judge a deviation that is only known to lie from `least` to `most`, against ±`limit`."""
        if least > limit or most < -limit:
            return cls.FAIL
        return cls.PASS if -limit <= least and most <= limit else cls.UNDECIDED


@dataclass(frozen=True)
class Finding:
    """One row of a board check: a measurement, its limit and the verdict."""

    test: str
    setting: str
    channel: str
    measured: str
    #: What the true value can be, given the measurement's error.
    possible: str
    allowed: str
    verdict: Verdict

    @property
    def cells(self) -> tuple[str, ...]:
        """The fields as texts, in the order of `FINDING_HEADER`."""
        return tuple(map(str, astuple(self)))


FINDING_HEADER = ("Test", "Setting", "String", "Measured", "True value", "Allowed", "Verdict")


#: The milliamperes in each unit that an ammeter may have.
AMMETER_MILLIAMPS = {"A": 1e3, "mA": 1.0}


def require_ammeter(unit: str) -> None:
    """Raise InputError unless the unit is an ammeter's. No unit means amperes, as in SCPI."""
    if unit and unit not in AMMETER_MILLIAMPS:
        raise InputError(f"the board check needs an ammeter, whose unit is A or mA, and not {unit}")


class _Planning(Protocol):
    """A chip's function that plans its board check."""

    def __call__(self, device: Device, highest: object, string: int | None = None) -> Sweep:
        """Return the sweep up to `highest`, or up to the present value. Raises InputError.

        `string` is the one that has the ammeter.
        """


@dataclass(frozen=True)
class BoardCheck:
    """A chip's board check: how to plan its sweep, and how to judge the points."""

    plan: _Planning
    judge: Callable[[Sweep], list[Finding]]
    #: How far the verdicts can be trusted.
    method: str


def summary(findings: Iterable[Finding]) -> list[str]:
    """Return a line for each test, with its worst verdict and the count of each verdict."""
    tests: dict[str, list[Verdict]] = {}
    for finding in findings:
        tests.setdefault(finding.test, []).append(finding.verdict)
    lines = []
    for test, verdicts in tests.items():
        worst = max(verdicts, key=list(Verdict).index)
        counts = ", ".join(f"{verdicts.count(each)} {each}" for each in Verdict if each in verdicts)
        lines.append(f"{test}: {worst} ({counts})")
    return lines
