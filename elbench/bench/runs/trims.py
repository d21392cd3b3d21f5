"""Trims, which bring the brighter strings of a table down to the dimmest."""

from collections.abc import Mapping

from ...devices.driver.sampling import Sample
from ...errors import InputError, MeterError
from ...light.ladder import Ladder

#: A string that gives less than this part of the brightest is broken or out of view.
_LEAST_MATCH = 0.5


def check_trim(ladder: Ladder, trim: str, *, metered: bool) -> None:
    """Raise InputError unless these settings can be trimmed from that source."""
    device = ladder.device
    if trim not in ("adc", "meter"):
        raise InputError(f"trims come from the adc or the meter, and not from {trim!r}")
    if len(ladder.tops) < 2 or device.chip.tied(device):
        raise InputError("a trim matches strings to each other: name a setting for each, as in ton1,ton2")
    if trim == "adc" and not device.chip.adc:
        raise InputError(f"{device.name} has no ADC: trim from the meter")
    if trim == "meter" and not metered:
        raise InputError("a trim from the meter needs a meter")


def trims_for(device: str, light: Mapping[str, float]) -> dict[str, float]:
    """Return each setting's factor from its measured light. None is above 1, so none passes its top."""
    dimmest = min(light, key=light.__getitem__)
    if not light[dimmest] > _LEAST_MATCH * max(light.values()):
        raise MeterError(
            f"{device}.{dimmest} gives less than half of what another string does, "
            "which is no mismatch to trim. Check that each is lit, at the same top, "
            "and in the meter's view"
        )
    return {setting: light[dimmest] / each for setting, each in light.items()}


def average_currents(ladder: Ladder, at_the_top: Sample) -> dict[str, float]:
    """Return the average current in mA that each setting drives, from a sample at the ladder's top."""
    top = ladder.device.changed(ladder.codes(ladder.top))
    assert top.chip.adc is not None
    average_ma = {}
    strings = zip(top.chip.lamps(top), at_the_top.currents_ma, top.chip.adc.drives(top), strict=True)
    for lamp, on_time_ma, drive in strings:
        if on_time_ma is not None:
            average_ma[lamp.name] = on_time_ma * drive.duty
    for name in ladder.lamps:
        if name not in average_ma:
            raise MeterError(f"{top.name}: the ADC does not measure {name} at the top. It needs 50 µs")
    return {
        setting: sum(average_ma[name] for name in dimmer.lamps) for setting, dimmer in ladder.dimmers.items()
    }
