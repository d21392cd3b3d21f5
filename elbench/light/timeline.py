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

#: The time from one step of a fade to the next.
FADE_STEP_SECONDS = 0.016
# In a setting with more steps than this, every rule is a bound, so a fade's ends stand for the way between.
_COARSE_STEPS = 16
# How closely the moment at which a coarse setting changes is found, as a part of the fade.
_FINEST_PART = 1e-7
_MOST_DIFFERENT_CYCLES = 4
# Times, and parts of a fade, that are this close count as equal.
_EPSILON = 1e-9
#: Each device with its settings, by name.
State = Mapping[str, Device]
#: Gives a fading setting's code, for a part of the way from 0 to 1, and the device as it is there.
_Path = Callable[[float, Device], int]


@dataclass(frozen=True)
class Span:
    """One step, placed in its cycle."""

    start: float
    seconds: float
    #: The state at its end, or for a step without `paths`, from its start.
    state: State
    #: How each setting fades, by device and setting. Empty for a step that is no fade.
    paths: Mapping[str, Mapping[str, _Path]] = field(default_factory=dict)

    def at(self, time: float) -> State:
        """Return the state at a time in the cycle."""
        if not self.paths:
            return self.state
        part = (time - self.start) / self.seconds
        if part >= 1 - _EPSILON:
            return self.state
        moved = {name: _faded(self.state[name], paths, part) for name, paths in self.paths.items()}
        return {**self.state, **moved}


@dataclass(frozen=True)
class Cycle:
    """One pass through a sequence's steps. Times are seconds from its start."""

    #: The state before the first step.
    first: State
    spans: list[Span]

    @property
    def last(self) -> State:
        """The state after the last step."""
        return self.spans[-1].state

    def _index_at(self, time: float) -> int:
        """Return the index of the last span that has started by then."""
        started = bisect_right(self.spans, time, key=lambda span: span.start)
        return max(started - 1, 0)

    def _span_at(self, time: float) -> Span:
        return self.spans[self._index_at(time + _EPSILON)]

    def at(self, time: float) -> State:
        """Return the state at that time."""
        return self._span_at(time).at(time)

    def after(self, time: float, most_steps: float = math.inf) -> float:
        """Return the next moment at which anything may change. `most_steps` thins a long fade out."""
        span = self._span_at(time)
        end = span.start + span.seconds
        if not span.paths:
            return end
        thinning = max(math.ceil(span.seconds / FADE_STEP_SECONDS / most_steps), 1)
        step_seconds = FADE_STEP_SECONDS * thinning
        steps_done = math.floor((time - span.start) / step_seconds + 1e-6)
        return min(span.start + (steps_done + 1) * step_seconds, end)

    def misses_a_step(self, since: float, until: float) -> bool:
        """Say whether a step that takes time lies between those times: a wait wholly, or most of a fade."""
        for span in self.spans[self._index_at(since) :]:
            if span.start >= until:
                break
            overlap = min(span.start + span.seconds, until) - max(span.start, since)
            overlap_to_miss = span.seconds / 2 if span.paths else span.seconds - _EPSILON
            if span.seconds and overlap >= overlap_to_miss:
                return True
        return False

    def fading(self, time: float) -> bool:
        """Say whether that time is inside a fade, and past its start."""
        span = self._span_at(time)
        return bool(span.paths) and time > span.start + _EPSILON


class Timeline:
    """A sequence's cycles, worked out and judged before anything is written."""

    def __init__(self, setup: Setup, name: str, sequence: LampSequence | None = None) -> None:
        """Judge every step of every cycle, from the setup's settings. Raises InputError."""
        sequence = sequence or setup.sequence(name)
        self._setup = setup
        self.name = name
        self.sequence = sequence
        #: The length of one cycle.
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
        self.cycles = [self._build_cycle(setup.devices)]
        most_cycles = min(sequence.repeat or math.inf, _MOST_DIFFERENT_CYCLES)
        while len(self.cycles) < most_cycles and self.cycles[-1].last != self.cycles[-1].first:
            self.cycles.append(self._build_cycle(self.cycles[-1].last))

    @property
    def warnings(self) -> list[str]:
        """The warnings that a bench file would get for the state at the start, or at any step's end."""
        states = [self.cycles[0].first]
        for cycle in self.cycles:
            states += [span.state for span in cycle.spans]
        # A step that leaves a device alone passes the same object on, which needs only one look.
        distinct = {id(state[name]): state[name] for state in states for name in self.driven}
        return warnings_of(distinct.values())

    def cycle(self, number: int) -> Cycle:
        """Return a cycle, counted from 0. The last that was worked out stands for all later ones."""
        return self.cycles[min(number, len(self.cycles) - 1)]

    def position(self, seconds: float) -> tuple[int, float]:
        """Return the cycle, counted from 0, and the seconds into it, for a time since the start."""
        repeat = self.sequence.repeat or math.inf
        if seconds >= self.seconds * repeat - _EPSILON or not self.seconds:
            return int(repeat) - 1, self.seconds
        number = math.floor(seconds / self.seconds + _EPSILON)
        return number, max(seconds - number * self.seconds, 0.0)

    def cycles_missing_a_step(self, since: float, until: float) -> range:
        """Return the cycles that are not played whole if nothing is written between those times."""
        first, start = self.position(since)
        last, end = self.position(until)
        if first == last:
            return range(first, first + 1) if self.cycle(first).misses_a_step(start, end) else range(0)
        if not self.cycle(first).misses_a_step(start, self.seconds):
            first += 1
        if not self.cycle(last).misses_a_step(0.0, end):
            last -= 1
        return range(first, last + 1)

    def moments(self, cycle: Cycle, most_steps: float = math.inf) -> Iterator[float]:
        """Yield each time in the cycle at which anything may change, with its start and its end."""
        time = 0.0
        while time < self.seconds - _EPSILON:
            yield time
            time = cycle.after(time, most_steps)
        yield self.seconds

    def changes(self, before: State, after: State) -> dict[str, dict[str, int]]:
        """Return the codes that differ in `after`, by device, for the settings that the sequence sets."""
        changes: dict[str, dict[str, int]] = {}
        for name, settings in self.driven.items():
            for setting in sorted(settings):
                code = after[name].codes[setting]
                if code != before[name].codes[setting]:
                    changes.setdefault(name, {})[setting] = code
        return changes

    def _build_cycle(self, first: State) -> Cycle:
        """Place and judge each step, starting from that state. Raises InputError."""
        spans = []
        state = first
        time = 0.0
        for number, step in enumerate(self.sequence.steps, start=1):
            where = f"sequences.{self.name}, step {number}"
            try:
                spans.append(self._place(step, state, time))
                self._judge(state, spans[-1])
            except AboveTripError as refusal:
                if not self.above_trip:
                    self.above_trip = f"{where}: {refusal.why}"
            except InputError as error:
                raise InputError(*(f"{where}: {problem}" for problem in error.problems)) from None
            state = spans[-1].state
            time += step.seconds
        return Cycle(first, spans)

    def _place(self, step: Step, before: State, start: float) -> Span:
        """Return the step as a span that begins at `start`, and add its settings to `driven`."""
        changes = self._codes_set_by(step, before)
        after = dict(before)
        for name, codes in changes.items():
            after[name] = before[name].changed(codes)
        paths = {}
        if step.fades:
            for name, codes in changes.items():
                paths[name] = {each: self._path(step, before[name], after[name], each) for each in codes}
        for name, codes in changes.items():
            self.driven.setdefault(name, set()).update(codes)
        return Span(start, step.seconds, after, paths if step.seconds else {})

    def _codes_set_by(self, step: Step, before: State) -> Mapping[str, Codes]:
        """Return, by device, the codes of the step's snapshot, or else of its own values."""
        own_codes = {
            name: before[name].with_tied(parse_changes(before[name], values))
            for name, values in step.values.items()
        }
        if step.snapshot is None:
            return own_codes
        return {
            name: self._setup.at(step.snapshot).devices[name].codes
            for name in self._setup.snapshots[step.snapshot].settings
        }

    def _judge(self, before: State, span: Span) -> None:
        """Judge each device that the span changes. An InputError for any comes before an AboveTripError."""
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
        """Return how a setting fades: by the step's table or law, or linearly if it does not dim."""
        if not isinstance(first.scale(setting), Magnitude):
            raise InputError(f"{first.name}.{setting} has no size, so it cannot fade. Put it in a set step")
        if step.curve:
            return _path_through_table(self._setup.curve(step.curve), first, setting, last.codes[setting])
        law = law_named(step.law if _is_brightness(first, setting) else "linear")
        return _path_by_law(law, first, last, setting)


def _faded(device: Device, paths: Mapping[str, _Path], part: float) -> Device:
    """Return the device at a part of its fade.

    The paths are in parsing order, so a duty sees the frequency of that moment.
    """
    for setting, path in paths.items():
        device = device.changed({setting: path(part, device)})
    return device


def _turning_points(first: Device, last: Device, paths: Mapping[str, _Path]) -> list[Device]:
    """Return the states within a fade that stand for all: both sides of each coarse setting's change."""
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
        """Bisect the fade, and return the parts just before and just after each change."""
        if coarse_codes(low) == coarse_codes(high):
            return []
        if high - low < _FINEST_PART:
            return [low, high]
        middle = (low + high) / 2
        return [*changes_between(low, middle), *changes_between(middle, high)]

    return [_faded(last, paths, part) for part in changes_between(0.0, 1.0)]


def _path_by_law(law: Law, first: Device, last: Device, setting: str) -> _Path:
    """Return a path that follows a dimming law.

    An on-time fades as a duty, so that a frequency which fades with it makes no lamp brighter.
    """
    first_size = first.magnitude(setting).level(first.codes[setting])
    last_size = last.magnitude(setting).level(last.codes[setting])
    start = first_size / first.magnitude(setting).reference
    end = last_size / last.magnitude(setting).reference
    top = max(start, end)
    if start == end and (first_size == last_size or first.codes[setting] == last.codes[setting]):
        return lambda part, device: last.codes[setting]

    def code_at(part: float, device: Device) -> int:
        scale = device.magnitude(setting)
        ceiling = min(top * scale.reference, max(first_size, last_size))
        size = top * law.between(start / top, end / top, part) * scale.reference
        return scale.nearest(min(size, ceiling), ceiling)

    return code_at


def _is_brightness(device: Device, setting: str) -> bool:
    try:
        return device.chip.dimmer(device, setting) is not None
    except BadValueError:  # it is a brightness, though no dimming table can be made for it now
        return True


def _path_through_table(curve: Curve, device: Device, setting: str, last_code: int) -> _Path:
    """Return a path that goes evenly through a table's levels, and never beyond the fade's two ends."""
    if curve.device != device.name or setting not in curve.settings:
        raise InputError(f"{device.name}.{setting} is not in that table, which is for {curve.title}")
    scale = device.magnitude(setting)
    first_code = device.codes[setting]
    codes = [level.codes[setting] for level in curve.levels]
    sizes = np.array([scale.level(code) for code in codes])

    def nearest_level(code: int) -> int:
        return int(np.abs(sizes - scale.level(code)).argmin())

    start = nearest_level(first_code)
    end = nearest_level(last_code)
    low, high = sorted((first_code, last_code), key=scale.level)

    def code_at(part: float, device: Device) -> int:
        code = codes[round(start + (end - start) * part)]
        _, clamped, _ = sorted((low, code, high), key=scale.level)
        return clamped

    return code_at
