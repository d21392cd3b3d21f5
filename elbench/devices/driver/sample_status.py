"""Why a sample lacks a value, and what was wrong when it was taken."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import chain
from typing import TypeVar

T = TypeVar("T")


class Gap(StrEnum):
    """Why nothing at all was measured, on a chip that is not known to be off."""

    #: The chip reset during the conversion.
    INTERRUPTED = "interrupted"
    FAILED = "failed"
    DISCONNECTED = "disconnected"


@dataclass(frozen=True)
class SampleStatus:
    """What goes with a sample's values. Strings are counted from 1."""

    #: The names of the chip's active faults.
    faults: tuple[str, ...] = ()
    #: The strings whose pulses are too short for the ADC.
    low_dim: tuple[int, ...] = ()
    #: The strings that read past the ADC's full scale.
    over_range: tuple[int, ...] = ()
    bstmon_over_range: bool = False
    #: Whether the chip is disabled, and no current was seen.
    chip_off: bool = False
    gaps: tuple[Gap, ...] = ()
    tripped: bool = False
    meter_failed: bool = False

    @property
    def flags(self) -> tuple[str, ...]:
        """The words that stand for it in rows, recordings and `Sample.flags`."""
        flags = list(self.faults)
        for string in sorted({*self.low_dim, *self.over_range}):
            if string in self.low_dim:
                flags.append(f"LoDIM{string}")
            if string in self.over_range:
                flags.append(f"IOUT{string}_OVER")
        if self.bstmon_over_range:
            flags.append("BSTMON_OVER")
        if self.chip_off:
            flags.append("off")
        flags += [gap.value for gap in self.gaps]
        if self.tripped:
            flags.append("TRIP")
        if self.meter_failed:
            flags.append("METER_FAILED")
        return tuple(flags)


def combined(statuses: Sequence[SampleStatus]) -> SampleStatus:
    """Return the status of a mean of samples: whatever any of them has."""
    return SampleStatus(
        faults=_union(each.faults for each in statuses),
        low_dim=_union(each.low_dim for each in statuses),
        over_range=_union(each.over_range for each in statuses),
        bstmon_over_range=any(each.bstmon_over_range for each in statuses),
        chip_off=any(each.chip_off for each in statuses),
        gaps=_union(each.gaps for each in statuses),
        tripped=any(each.tripped for each in statuses),
        meter_failed=any(each.meter_failed for each in statuses),
    )


def _union(groups: Iterable[Iterable[T]]) -> tuple[T, ...]:
    """Return each item once, in the order of its first appearance."""
    return tuple(dict.fromkeys(chain.from_iterable(groups)))
