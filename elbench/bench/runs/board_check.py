"""The board check: a sweep that the chip's own folder plans and judges."""

from dataclasses import dataclass

from ...chips import BOARD_CHECKS
from ...devices.driver.chip import Device
from ...devices.setup import Setup
from ...devices.sweep_plan import Sweep
from ...devices.verdicts import Finding, require_ammeter
from ...errors import InputError
from ...meters.base import Meter
from ..bench import Bench
from .sweep import SweepRun


@dataclass(frozen=True)
class BoardCheckRequest:
    """A board check as the user asks for it."""

    device: str
    #: The highest current, as in a bench file. Without it, the present one.
    highest: object = None
    #: The string that the ammeter is in, counted from 1.
    string: int | None = None

    def plan(self, start: Device) -> Sweep:
        """Work out the steps from those settings. Raises InputError."""
        if start.chip not in BOARD_CHECKS:
            raise InputError(f"there is no board check for {self.device}: it needs an ADC")
        return BOARD_CHECKS[start.chip].plan(start, self.highest, self.string)

    def judge(self, start: Setup) -> list[str]:
        """Judge the whole check from those settings, with no hardware, and return its warnings."""
        device = start.device(self.device)
        return self.plan(device).judge(device, start.trips)

    def prepare(self, bench: Bench, meter: Meter | None = None) -> SweepRun:
        """Read the device, and plan the check from what it holds. A meter has to be an ammeter."""
        planned = self.plan(bench.read(self.device).device(self.device))
        if meter:
            require_ammeter(meter.unit)
        return SweepRun(bench, planned, meter)


def findings_of(sweep: Sweep) -> list[Finding]:
    """Judge the points of a board check, as far as it has come, against the datasheet."""
    return BOARD_CHECKS[sweep.device.chip].judge(sweep)
