"""A sequence as timed steps, planned from the file's settings as `play` would from the chips'."""

from collections.abc import Iterator

from ..devices.driver.chip import Device
from ..devices.driver.steps import Plan, Step, Verify, Wait
from ..devices.setup import Setup
from ..errors import InputError
from ..light.timeline import Cycle, Timeline
from .program import Line, LineKind, Program, TimedSteps, unique_identifier

_MOST_STEPS_A_FADE = 256
_MOST_MILLISECONDS = 1 << 31


def add_sequences(program: Program, setup: Setup) -> None:
    """Add each of the setup's sequences to the program, or the reason why it is left out."""
    for name in setup.sequences:
        try:
            timeline = Timeline(setup, name)
            if 1000 * timeline.seconds >= _MOST_MILLISECONDS:
                raise InputError(f"sequences.{name}: a cycle is too long for a 32-bit clock")
        except InputError as error:
            program.left_out.append(error.problems[0])
            continue
        if timeline.above_trip:
            program.left_out.append(f"The current trip, although {timeline.above_trip}")
        lines = [line for cycle in timeline.cycles for line in _cycle_lines(program, timeline, cycle)]
        identifier = unique_identifier(name, [each.identifier for each in program.sequences])
        program.sequences.append(TimedSteps(name, identifier, timeline.sequence.repeat or 0, lines))


def _cycle_lines(program: Program, timeline: Timeline, cycle: Cycle) -> Iterator[Line]:
    before = cycle.first
    for time in timeline.moments(cycle, _MOST_STEPS_A_FADE):
        after = cycle.at(time)
        if changed := timeline.changes(before, after):
            yield Line(LineKind.AT, "", value=round(1000 * time))
        for name in changed:
            device = after[name]
            plan = device.chip.plan(device, before[name].codes)
            yield from program.lines(device, _without_waiting(plan, device, cycle.fading(time)))
        before = after
    yield Line(LineKind.CYCLE, "the end of a cycle", value=round(1000 * timeline.seconds))


def _without_waiting(plan: Plan, device: Device, fading: bool) -> Plan:
    """Return the plan without its waits, and without the verifying reads that a fault could fail.

    Within a fade only what an update command would act on is verified, which halves the table.
    """
    verifies = not fading or device.chip.pointer.update is not None

    def is_kept(step: Step) -> bool:
        if isinstance(step, Verify):
            return verifies and not step.faults_undo
        return not isinstance(step, Wait)

    return tuple(tuple(filter(is_kept, stage)) for stage in plan)
