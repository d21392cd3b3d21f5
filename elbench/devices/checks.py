"""The rules for a whole bench: between its devices, and for its trips and tables."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ..errors import InputError
from .driver.chip import Device, PinUse, Problem
from .judge import above_trip
from .rules import errors, setting_problems
from .setup import Setup, Trips


def wiring_problems(setup: Setup) -> Iterator[tuple[Device, Problem]]:
    """Yield each address or pin that is used twice, each missing pin, and what the trips lack."""
    addresses: dict[int, str] = {}
    pins: dict[str, str] = {}
    for device in setup.devices.values():
        if device.address is not None:
            owner = addresses.setdefault(device.address, device.name)
            if owner != device.name:
                yield device, Problem("address", f"0x{device.address:02X} is taken by {owner}", section="")
        for role, pin in device.pins.items():
            user = pins.setdefault(pin, f"{device.name}.{role}")
            if user != f"{device.name}.{role}":
                yield device, Problem(role, f"pin {pin} is taken by {user}", section="pins")
        for needed in device.chip.pins:
            if needed.use is PinUse.SERIAL and needed.name not in device.pins:
                message = f"{device.chip.name} needs an adapter pin for {needed.name.upper()}"
                yield device, Problem(needed.name, message, section="pins")
        for problem in _trip_problems(device, setup.trips):
            yield device, problem


def _trip_problems(device: Device, trips: Trips) -> Iterator[Problem]:
    """Yield a problem for each trip that needs a board value which the device lacks."""
    adc = device.chip.adc
    if adc is None:
        return
    if trips.boost_v is not None and math.isnan(adc.boost_gain(device)):
        yield Problem("board", "the boost trip needs the divider's resistors in the board values", section="")
    if trips.current_a is not None and (guess := adc.current_guess(device)):
        yield Problem("board", f"the current trip rests on {guess}", warning=True, section="")


def trips_that_cannot_fire(setup: Setup) -> list[str]:
    """Return a warning for each trip that no chip of the bench can ever fire."""
    chips = [device.chip for device in setup.devices.values()]
    blind: dict[str, str] = {}
    if not any(chip.adc for chip in chips):
        blind = dict.fromkeys(setup.trips.measured, "has an ADC")
    if setup.trips.on_fault and not any(chip.readable for chip in chips):
        blind["on_fault"] = "can be read"
    return [f"trips.{name}: it can never fire, because no device here {lack}" for name, lack in blind.items()]


def currents_above_trip(setup: Setup) -> list[str]:
    """Return a message for each device, snapshot and table that the current trip would refuse."""
    states = [("", device) for device in setup.devices.values()]
    for title, snapshot in setup.snapshots.items():
        for name, codes in snapshot.settings.items():
            states.append((f"snapshots.{title}: ", setup.devices[name].changed(codes)))
    for title, curve in setup.curves.items():
        top = setup.devices[curve.device].changed(curve.levels[-1].codes)
        states.append((f"curves.{title}: at its top, ", top))
    messages = []
    for where, device in states:
        if why := above_trip(device, setup.trips):
            messages.append(f"{where}{why}")
    return messages


def curve_warnings(setup: Setup) -> list[str]:
    """Return a warning for each table that is out of date, or has a level that would be refused."""
    found = []
    for name, curve in setup.curves.items():
        device = setup.devices[curve.device]
        found += [f"curves.{name}: {why}" for why in (curve.outdated(device), curve.refusal(device)) if why]
    return found


def setup_problems(setup: Setup) -> list[tuple[Device, Problem]]:
    """Return every error and warning in the wiring and the settings, each with its device."""
    own = [(device, problem) for device in setup.devices.values() for problem in setting_problems(device)]
    return [*wiring_problems(setup), *own]


def is_forbidden(device: Device, problem: Problem) -> bool:
    """Return whether the problem breaks the datasheet's rules, and not only the user's limits.

    Other firmware may break those rules, and be imported.
    """
    return problem in errors(replace(device, limits={}))


def check_setup(setup: Setup, tolerated: Setup | None = None, *, forbidden_ok: bool = False) -> None:
    """Raise InputError with every error in the setup.

    What is already wrong with `tolerated` may stay so, because an imported bench is mended a step at a time.
    `forbidden_ok` lets settings pass that break the datasheet's rules.
    """
    found = _error_texts(setup, forbidden_ok)
    if found and tolerated:
        known = set(_error_texts(tolerated))
        found = [text for text in found if text not in known]
    if found:
        raise InputError(*found)


def _error_texts(setup: Setup, forbidden_ok: bool = False) -> list[str]:
    texts = [
        problem.describe(device.name)
        for device, problem in setup_problems(setup)
        if not problem.warning and not (forbidden_ok and is_forbidden(device, problem))
    ]
    for name, sequence in setup.sequences.items():
        for step in sequence.steps:
            if step.curve and step.curve not in setup.curves:
                texts.append(f"the sequence {name} needs the table {step.curve}")
            if step.snapshot is not None and step.snapshot not in setup.snapshots:
                texts.append(f"the sequence {name} needs the snapshot {step.snapshot}")
    return texts
