"""A sequence worked out from a starting state: what each device should hold at each moment."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from ..devices.curve import Curve
from ..devices.driver.chip import Device
from ..devices.judge import AboveTripError, judge_steps, warnings_of
from ..devices.sequence import LampSequence, Step
from ..devices.setup import Setup
from ..devices.values import parse_changes
from ..errors import InputError
from ..registers.scales import Magnitude
from ..registers.table import Codes
from ..registers.units import BadValueError
from .laws import Law, law_named

#: From one step of a fade to the next.
FADE_STEP_SECONDS = 0.016
# In a setting with more steps than this, every rule is a bound, so a fade's ends stand for the way between.
_COARSE_STEPS = 16
# How closely the moment at which a coarse setting changes is found, as a part of the fade.
_FINEST_PART = 1e-7
_MOST_DIFFERENT_CYCLES = 4
State = Mapping[str, Device]
#: From a part of the way, 0 to 1, and the device as it is there, to a code.
_Path = Callable[[float, Device], int]


@dataclass(frozen=True)
class Span:
    """One step, placed in its cycle."""

    start: float
    seconds: float
    #: At its end, or for a step without `paths`, from its start.
    state: State
    paths: Mapping[str, Mapping[str, _Path]] = field(default_factory=dict)

    def at(self, time: float) -> State:
        part = (time - self.start) / self.seconds if self.paths else 1.0
        if part >= 1 - 1e-9:
            return self.state
        moved = {name: _along(self.state[name], paths, part) for name, paths in self.paths.items()}
        return {**self.state, **moved}


@dataclass(frozen=True)
class Cycle:
    first: State
    spans: list[Span]

    @property
    def last(self) -> State:
        return self.spans[-1].state

    def _span(self, time: float) -> Span:
        return self.spans[max(bisect_right(self.spans, time + 1e-9, key=lambda span: span.start) - 1, 0)]

    def at(self, time: float) -> State:
        return self._span(time).at(time)

    def after(self, time: float, most_steps: float = math.inf) -> float:
        """The next moment at which anything may change. `most_steps` thins a long fade out."""
        span = self._span(time)
        end = span.start + span.seconds
        if not span.paths:
            return end
        step = FADE_STEP_SECONDS * max(math.ceil(span.seconds / FADE_STEP_SECONDS / most_steps), 1)
        return min(span.start + (math.floor((time - span.start) / step + 1e-6) + 1) * step, end)

    def misses_a_step(self, since: float, until: float) -> bool:
        """Whether a step that takes time lies between those times: a wait wholly, or most of a fade."""
        first = max(bisect_right(self.spans, since, key=lambda span: span.start) - 1, 0)
        for span in self.spans[first:]:
            if span.start >= until:
                break
            missed = min(span.start + span.seconds, until) - max(span.start, since)
            if span.seconds and missed >= (span.seconds / 2 if span.paths else span.seconds - 1e-9):
                return True
        return False

    def fading(self, time: float) -> bool:
        return bool((span := self._span(time)).paths) and time > span.start + 1e-9


class Timeline:
    def __init__(self, setup: Setup, name: str, sequence: LampSequence | None = None) -> None:
        """Judge every step of every cycle, from the setup's settings. Raises InputError."""
        self._setup, self.name = setup, name
        self.sequence = sequence = sequence or setup.sequence(name)
        self.seconds = sum(step.seconds for step in sequence.steps)
        if not sequence.steps:
            raise InputError(f"sequences.{name} has no steps")
        if sequence.repeat != 1 and not self.seconds:
            raise InputError(f"sequences.{name} takes no time, so it cannot repeat. Add a wait")
        #: The settings that it sets, by device.
        self.driven: dict[str, set[str]] = {}
        #: Why it may not be played under the setup's trips, if so.
        self.above_trip = ""
        # A later cycle starts from the end of the one before, so its fades may start elsewhere.
        self.cycles = [self._cycle(setup.devices)]
        while (
            len(self.cycles) < min(sequence.repeat or math.inf, _MOST_DIFFERENT_CYCLES)
            and self.cycles[-1].last != self.cycles[-1].first
        ):
            self.cycles.append(self._cycle(self.cycles[-1].last))

    @property
    def warnings(self) -> list[str]:
        """What files with the states at the steps' ends would be warned of."""
        states = [self.cycles[0].first, *(span.state for cycle in self.cycles for span in cycle.spans)]
        distinct = {id(state[name]): state[name] for state in states for name in self.driven}
        return warnings_of(distinct.values())

    def cycle(self, number: int) -> Cycle:
        """Counted from 0."""
        return self.cycles[min(number, len(self.cycles) - 1)]

    def position(self, seconds: float) -> tuple[int, float]:
        """Give the cycle, counted from 0, and the seconds into it, for a time since the start."""
        repeat = self.sequence.repeat or math.inf
        if seconds >= self.seconds * repeat - 1e-9 or not self.seconds:
            return int(repeat) - 1, self.seconds
        number = math.floor(seconds / self.seconds + 1e-9)
        return number, max(seconds - number * self.seconds, 0.0)

    def cycles_missing_a_step(self, since: float, until: float) -> range:
        """Give the cycles that are not played whole if nothing is written between those times."""
        (first, start), (last, end) = self.position(since), self.position(until)
        if first == last:
            return range(first, first + 1) if self.cycle(first).misses_a_step(start, end) else range(0)
        if not self.cycle(first).misses_a_step(start, self.seconds):
            first += 1
        if not self.cycle(last).misses_a_step(0.0, end):
            last -= 1
        return range(first, last + 1)

    def moments(self, cycle: Cycle, most_steps: float = math.inf) -> Iterator[float]:
        time = 0.0
        while time < self.seconds - 1e-9:
            yield time
            time = cycle.after(time, most_steps)
        yield self.seconds

    def changes(self, before: State, after: State) -> dict[str, dict[str, int]]:
        found = {
            name: {
                s: after[name].codes[s]
                for s in sorted(settings)
                if after[name].codes[s] != before[name].codes[s]
            }
            for name, settings in self.driven.items()
        }
        return {name: codes for name, codes in found.items() if codes}

    def _cycle(self, first: State) -> Cycle:
        spans, state, time = [], first, 0.0
        for number, step in enumerate(self.sequence.steps, start=1):
            try:
                spans.append(self._place(step, state, time))
                self._judge(state, spans[-1])
            except AboveTripError as refusal:
                self.above_trip = self.above_trip or f"sequences.{self.name}, step {number}: {refusal.why}"
            except InputError as error:
                raise InputError(
                    *(f"sequences.{self.name}, step {number}: {each}" for each in error.problems)
                ) from None
            state, time = spans[-1].state, time + step.seconds
        return Cycle(first, spans)

    def _place(self, step: Step, before: State, start: float) -> Span:
        changes: Mapping[str, Codes] = {
            n: before[n].with_tied(parse_changes(before[n], raw)) for n, raw in step.values.items()
        }
        if step.snapshot is not None:
            changes = {
                name: self._setup.at(step.snapshot).devices[name].codes
                for name in self._setup.snapshots[step.snapshot].settings
            }
        after = {**before, **{name: before[name].changed(codes) for name, codes in changes.items()}}
        paths = {
            name: {setting: self._path(step, before[name], after[name], setting) for setting in codes}
            for name, codes in changes.items()
            if step.fades
        }
        for name, codes in changes.items():
            self.driven.setdefault(name, set()).update(codes)
        return Span(start, step.seconds, after, paths if step.seconds else {})

    def _judge(self, before: State, span: Span) -> None:
        """Raises InputError for any device, or else AboveTripError."""
        refusals = []
        for name, device in span.state.items():
            if device is before[name]:
                continue
            states = [*_turning_points(before[name], device, span.paths.get(name, {})), device]
            try:
                judge_steps(before[name], (state.codes for state in states), self._setup.trips)
            except AboveTripError as refusal:
                refusals.append(refusal)
        if refusals:
            raise refusals[0]

    def _path(self, step: Step, first: Device, last: Device, setting: str) -> _Path:
        if not isinstance(first.scale(setting), Magnitude):
            raise InputError(f"{first.name}.{setting} has no size, so it cannot fade. Put it in a set step")
        if step.curve:
            return _through_table(self._setup.curve(step.curve), first, setting, last.codes[setting])
        return _by_law(law_named(step.law if _dims(first, setting) else "linear"), first, last, setting)


def _along(device: Device, paths: Mapping[str, _Path], part: float) -> Device:
    """The paths are in parsing order, so a duty sees the frequency of that moment."""
    for setting, path in paths.items():
        device = device.changed({setting: path(part, device)})
    return device


def _turning_points(first: Device, last: Device, paths: Mapping[str, _Path]) -> list[Device]:
    """Give the states within a fade that stand for all: those on both sides of a coarse setting's change."""
    coarse = [setting for setting in paths if len(first.scale(setting).steps) <= _COARSE_STEPS]
    if not coarse:
        return []
    if len(paths) == 1:
        (setting,) = coarse
        codes = first.scale(setting).between(first.codes[setting], last.codes[setting])
        return [last.changed({setting: code}) for code in codes[1:-1]]

    def coarse_codes(part: float) -> list[int]:
        return [paths[setting](part, last) for setting in coarse]

    def changes_between(low: float, high: float) -> list[float]:
        if coarse_codes(low) == coarse_codes(high):
            return []
        if high - low < _FINEST_PART:
            return [low, high]
        middle = (low + high) / 2
        return [*changes_between(low, middle), *changes_between(middle, high)]

    return [_along(last, paths, part) for part in changes_between(0.0, 1.0)]


def _by_law(law: Law, first: Device, last: Device, setting: str) -> _Path:
    """An on-time fades as a duty, so that a frequency which fades with it makes no lamp brighter."""
    sizes = [end.magnitude(setting).level(end.codes[setting]) for end in (first, last)]
    start = sizes[0] / first.magnitude(setting).reference
    end = sizes[1] / last.magnitude(setting).reference
    top = max(start, end)
    if start == end and (sizes[0] == sizes[1] or first.codes[setting] == last.codes[setting]):
        return lambda part, device: last.codes[setting]

    def code_at(part: float, device: Device) -> int:
        scale = device.magnitude(setting)
        ceiling = min(top * scale.reference, max(sizes))
        size = top * law.between(start / top, end / top, part) * scale.reference
        return scale.nearest(min(size, ceiling), ceiling)

    return code_at


def _dims(device: Device, setting: str) -> bool:
    try:
        return device.chip.dimmer(device, setting) is not None
    except BadValueError:
        return True


def _through_table(curve: Curve, device: Device, setting: str, last: int) -> _Path:
    """Evenly through its levels. It never leaves the range between the fade's two ends."""
    if curve.device != device.name or setting not in curve.settings:
        raise InputError(f"{device.name}.{setting} is not in that table, which is for {curve.title}")
    scale, ends = device.magnitude(setting), (device.codes[setting], last)
    codes = [level.codes[setting] for level in curve.levels]
    sizes = np.array([scale.level(code) for code in codes])
    start, end = (int(np.abs(sizes - scale.level(code)).argmin()) for code in ends)
    low, high = sorted(ends, key=scale.level)

    def code_at(part: float, device: Device) -> int:
        return sorted((low, codes[round(start + (end - start) * part)], high), key=scale.level)[1]

    return code_at
