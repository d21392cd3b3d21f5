"""Stage 3: decides whether a request may be written, and plans it. Pure: it touches no chip."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from ..errors import HaltedError, InputError, TripError
from ..registers.scales import exceeds
from ..registers.table import Codes
from .changes import Change, Edit, Target, Whole, on_time_milliamps, states_on_the_way
from .driver.chip import Device
from .rules import check_change, errors, refuse, setting_problems
from .setup import Trips
from .values import parse_changes


class AboveTripError(TripError):
    """The judge has refused a current that is set above the trip."""

    def __init__(self, why: str) -> None:
        super().__init__(why)
        self.why = why

    def __str__(self) -> str:
        return f"{self.why}. Nothing was written: lower the current, or raise the trip"


@dataclass(frozen=True)
class Found:
    """What the read stage found out about one device."""

    #: The device as the bench file has it.
    filed: Device
    #: The device with the chip's settings. None for a write-only chip that was never sent anything.
    held: Device | None
    #: It was reset or half written, and has not been given a whole set of settings since.
    lost_settings: bool = False
    #: The names of the faults that keep it off, and that a restart would release.
    latched: Sequence[str] = ()
    #: A write was cut short before its update command, so `held` need not be what the lamps get.
    update_was_cut: bool = False

    @property
    def before(self) -> Device:
        """The settings that a change starts from: those held, or else the power-on values."""
        return self.held or self.filed.changed(self.filed.chip.table.power_on)


def judge(
    targets: Mapping[str, Target], found: Mapping[str, Found], trips: Trips, halt: str = ""
) -> dict[str, Change]:
    """Return each target's change. Raise InputError, or else TripError, if any of them is refused.

    `found` also has the devices that a trip watches. `halt` says what has revoked the request's permit: an
    edit then turns nothing on, and whole settings that would do so raise HaltedError.
    """
    changes = {name: _plan(found[name], target, halt) for name, target in targets.items()}
    for change in changes.values():
        _refuse_above_trip(change, trips)
    if any(change.turns_on for change in changes.values()):
        for name in found.keys() - changes.keys():
            if why := above_trip(found[name].before, trips):
                raise AboveTripError(f"{why}, and it is on")
    return changes


def refuse_under_a_standing_cause(changes: Mapping[str, Change], cause: str) -> None:
    """Raise TripError if a change turns an output on while the cause of a latched trip still stands."""
    if cause and any(change.turns_on for change in changes.values()):
        raise TripError(f"Nothing was turned on, because the cause of the trip still stands: {cause}")


def judge_steps(start: Device, steps: Iterable[Codes], trips: Trips) -> None:
    """Judge a whole sweep, table or fade before its first step. Raise if any step is refused."""
    changes = []
    state = start
    for codes in steps:
        changes.append(_planned(state, start.changed(codes), whole=False))
        state = changes[-1].wanted
    for change in changes:
        _refuse_above_trip(change, trips)


def above_trip(device: Device, trips: Trips) -> str:
    """Return a message if the settings ask for more current than the trip allows, or else ""."""
    milliamps = on_time_milliamps(device)
    if trips.current_a is None or not exceeds(milliamps, 1e3 * trips.current_a):
        return ""
    trip = f"the {1e3 * trips.current_a:g} mA trip (trips.current)"
    return f"{device.name} is set to {milliamps:.4g} mA, above {trip}"


def as_edit(codes: Codes) -> Edit:
    """Return the edit that asks for these raw codes."""
    return Edit({setting: {"code": code} for setting, code in codes.items()})


def warnings_of(states: Iterable[Device]) -> list[str]:
    """Return the warnings that files with these states would get, one for each setting."""
    found: dict[tuple[str, str, str], str] = {}
    for state in states:
        for problem in setting_problems(state):
            if problem.warning:
                found.setdefault((state.name, problem.section, problem.setting), problem.describe(state.name))
    return list(found.values())


def as_held(filed: Device, codes: Codes) -> Device:
    """Return the device with a chip's settings.

    A power-on value that the file does not ask for was never chosen, and so counts as unstated.
    """
    power_on = filed.chip.table.power_on
    unchosen = {name for name, code in codes.items() if code == power_on[name] != filed.codes[name]}
    return replace(filed.changed(codes), unstated=filed.unstated | unchosen)


def _plan(found: Found, target: Target, halt: str) -> Change:
    """Return the change that takes one device to its target. Raise if its state forbids that."""
    before = found.before
    if isinstance(target, Whole):
        change = _planned(before, target.device, whole=True)
        if halt and change.turns_on:
            raise HaltedError(f"Nothing was turned on, because {halt}")
        return change
    codes = parse_changes(before, target.values)
    if found.update_was_cut:
        raise InputError(
            f"{before.name}: a write to it was cut short, so any change could give its lamps voltages that "
            "were left half written. Apply the file, or turn it off"
        )
    wanted = replace(before.changed(codes), unstated=before.unstated.difference(codes))
    change = _planned(before, wanted, whole=False)
    if halt and change.turns_on:
        change = replace(_planned(before, _without_turning_on(change), whole=False), trimmed=True)
    if found.lost_settings and change.turns_on:
        raise InputError(
            f"{before.name} has lost its settings, in a reset or a failed write, so this would light it "
            "with values that nobody chose. Apply the file first"
        )
    if found.latched and change.restarts:
        raise InputError(
            f"{before.name}.{change.settings_only_while_off[0]}: changing it would restart the chip, which "
            f"{found.latched[0]} has stopped. Turn it off first, or recover"
        )
    return replace(change, granted=dict(codes.items() & change.wanted.codes.items()))


def _without_turning_on(change: Change) -> Device:
    """Make as much of an edit as is possible without setting an enable bit or lighting a dark output."""
    before = kept = change.before
    known = set(errors(before))
    for setting, code in change.edits.items():
        candidate = kept.changed({setting: code})
        if candidate.switched_on <= before.switched_on and set(errors(candidate)) <= known:
            kept = candidate
    return kept


def _planned(before: Device, wanted: Device, *, whole: bool) -> Change:
    """Plan the change, and raise InputError if its end or a state on the way breaks a rule or a limit."""
    if whole:
        refuse(wanted, errors(wanted))
    else:
        check_change(before, wanted)
    change = Change(before, wanted, wanted.chip.plan(wanted, before.codes), whole)
    for state in _lit_states_between(change):
        if problems := errors(state):
            # A chip that is found beyond a limit cannot help passing it on the way back.
            known = {problem.setting for problem in errors(before)}
            new = [problem for problem in problems if problem.setting not in known]
            refuse(state, [replace(each, message=f"on the way, {each.message}") for each in new])
        if stray := state.outputs_on - before.outputs_on - wanted.outputs_on:
            raise InputError(f"{wanted.name}: {min(stray)} would light on the way. Turn the chip off first")
    return change


def _lit_states_between(change: Change) -> list[Device]:
    """Return the states between the change's two ends in which an output is on."""
    ends = (change.before.codes, change.wanted.codes)
    states = states_on_the_way(change.before, change.plan)
    return [state for state in states if state.codes not in ends and state.outputs_on]


def _refuse_above_trip(change: Change, trips: Trips) -> None:
    """Raise AboveTripError if the change ends above the current trip, or passes it on the way.

    An edit that only dims goes through: refusing it would leave more current flowing.
    """
    if trips.current_a is None:
        return
    states = [change.wanted] if change.whole or change.may_brighten else []
    if not above_trip(change.before, trips):
        states += _lit_states_between(change)
    for state in states:
        if why := above_trip(state, trips):
            raise AboveTripError(why)
