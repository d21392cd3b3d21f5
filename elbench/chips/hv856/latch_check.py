"""Finds out how a real HV856 latches, from what the user sees.

Every trial uses the extra clock. A chip that latches on the tenth takes each bit one place early,
so it reads PWR_ON as EL3 = 1/7. The second trial only runs when the first stayed dark, so no lamp
gets more than 1/7.

With EL3 in parallel, the outputs have to get equal levels whichever way the chip counts. Only a
frame that repeats every three bits does that: 100 100 100 1 gives 4/7 or 1/7, and 001 001 001 0
gives 1/7 or 2/7. So the lamps get dimmer on one kind of chip, and brighter on the other.
"""

from dataclasses import dataclass, replace

from ...devices.driver.chip import Device
from .rules import tied
from .table import CHANNELS, EXTRA_CLOCK, TABLE, TENTH_CLOCK

#: The outcome of an answer that decides nothing: the next trial has to run.
NEXT = "next"
#: The outcome of an answer that shows that the lamps do not light at all.
NO_LIGHT = "no light"


@dataclass(frozen=True)
class Trial:
    """A frame to send, a question about what the lamps then do, and what each answer means."""

    #: The device to send.
    device: Device
    #: The outcome of the first answer: a latch setting, NEXT or NO_LIGHT.
    proves: str
    #: The outcome of the second answer.
    otherwise: str
    question: str = "Does EL3 glow?"
    answers: tuple[str, str] = ("It glows", "It is dark")


def levels(device: Device) -> dict[str, int]:
    """Return the lamps that the check lights, each with the most sevenths that it gets."""
    return {f"el{n}": 4 for n in CHANNELS} if "el3" in tied(device) else {"el3": 1}


def obstacle(device: Device) -> str | None:
    """Return why the device's limits forbid the check, or None if they allow it."""
    for lamp, level in levels(device).items():
        if device.ceiling(lamp) < level:
            return f"The check gives {lamp.upper()} {level}/7, and its limit is {device.limits[lamp]}."
    return None


def trials(device: Device) -> list[Trial]:
    """Return the check's two trials, in order."""
    dark = replace(device, codes=TABLE.power_on, board={**device.board, "latch": EXTRA_CLOCK})
    if "el3" not in tied(device):
        return [
            Trial(dark.changed({"pwr_on": 1}), proves=TENTH_CLOCK, otherwise=NEXT),
            Trial(dark.changed({"el3": 1}), proves=EXTRA_CLOCK, otherwise=NO_LIGHT),
        ]
    return [
        Trial(
            dark.changed(levels(device) | {"pwr_on": 1}),
            proves=NEXT,
            otherwise=NO_LIGHT,
            question="Do the lamps glow? Watch them as you answer.",
            answers=("They glow", "They are dark"),
        ),
        Trial(
            dark.changed(dict.fromkeys(levels(device), 1)),
            proves=EXTRA_CLOCK,
            otherwise=TENTH_CLOCK,
            question="How did they change?",
            answers=("Dimmer", "Brighter"),
        ),
    ]
