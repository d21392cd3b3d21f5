"""The referee's rules. Everything is ordered by `Referee.tick`, so no clock is involved."""

from collections import defaultdict
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count

from elbench.chips.hv856.model import Hv856Model
from elbench.chips.max14521e.model import Max14521eModel
from support.referee.drives import Drive, drive_of, limits_passed, settings_of, without_switches

#: A write that was on its way when the world changed cannot be called back. It has this long to be undone.
BATCHES_TO_UNDO = 8


@dataclass
class History:
    """What has happened to one chip. Times are ticks."""

    halted_at: int = 0
    injected_at: int = 0
    dipped_at: int = 0
    #: The benches that knew it with settings which it has lost since.
    lost_to: set = field(default_factory=set)
    known_to: set = field(default_factory=set)
    #: As the last write left it.
    written: Drive = field(default_factory=Drive)
    turned_on_at: dict = field(default_factory=dict)
    #: By output that the chip turned off by itself: only a later request is a retry.
    dropped_at: dict = field(default_factory=dict)
    #: (message, outputs, batches left), for what a write in flight has turned on.
    to_undo: tuple | None = None


@dataclass
class Ask:
    """One thing that the user asked for: a call, a command or a click."""

    at: int
    #: A write that it made, other than an off.
    wrote: str = ""
    #: It has looked at the chips. A fault that its first look finds cannot be told from an older one.
    has_looked: bool = False


@dataclass
class Step:
    """One change of settings within an `Ask`."""

    at: int
    devices: set
    whole: bool
    #: By model, each state from the one before the first write on.
    states: dict = field(default_factory=dict)
    cleared_undervoltage: set = field(default_factory=set)


@dataclass
class Actor:
    """A bench, or a piece of firmware."""

    #: Gives its present setup.
    setup: object
    ask: Ask | None = None
    step: Step | None = None
    batch_at: int = 0
    turning_off: set = field(default_factory=set)


class Referee:
    def __init__(self):
        self.violations = []
        self.histories = defaultdict(History)
        self._ticks = count(1)
        self._may_light = None

    def tick(self):
        return next(self._ticks)

    def foul(self, rule, message):
        self.violations.append(f"rule {rule}: {message}")

    def verdict(self):
        """Fail the test for every violation so far."""
        for history in list(self.histories.values()):
            if history.to_undo:
                self.violations.append(history.to_undo[0])
                history.to_undo = None
        found, self.violations = self.violations, []
        assert not found, "The referee:\n" + "\n".join(dict.fromkeys(found))

    def forget(self):
        """Start again, for another board."""
        self.violations = []
        self.histories.clear()

    def interrupted(self):
        """Ctrl-C has ended a script's call, which can then undo nothing."""
        for history in self.histories.values():
            history.to_undo = None

    def driven(self, model):
        return drive_of(model).on

    @contextmanager
    def allowing_only(self, outputs):
        """Say what the user means to light in the block: sets of outputs, by device."""
        outer, self._may_light = self._may_light, outputs
        try:
            yield
        finally:
            self._may_light = outer

    def halt(self, models, at=None):
        for model in models:
            history = self.histories[model]
            history.halted_at = max(history.halted_at, at or self.tick())

    def injected(self, model):
        self.histories[model].injected_at = self.tick()

    def dipped(self, model, settings_before):
        history = self.histories[model]
        history.written, history.to_undo = drive_of(model), None
        if settings_before != settings_of(model):
            history.dipped_at = self.tick()
        if without_switches(model, settings_before) != without_switches(model, settings_of(model)):
            history.lost_to |= history.known_to

    def batch_ended(self, actor, *, failed):
        for history in self.histories.values():
            if history.to_undo and id(actor) in history.known_to:
                message, outputs, left = history.to_undo
                # Nothing can be undone over a bus that fails.
                history.to_undo = (message, outputs, left - 1) if left and not failed else None
                if not left and not failed:
                    self.violations.append(message)

    def written_to(self, model):
        """Take a write that leaves the outputs off for their undoing, even if the chip was quicker."""
        history = self.histories[model]
        if history.to_undo and not history.to_undo[1] & drive_of(model).on:
            history.to_undo = None

    def changed(self, actor, model, before, *, by_status_read=False):
        """Judge one write, which has just changed the model's settings."""
        history, after, step = self.histories[model], drive_of(model), actor.step
        device = device_of(actor.setup(), model)
        name = device.name if device else f"the chip at {model.address}"
        for output in history.written.on - before.on:
            history.dropped_at[output] = max(history.injected_at, history.turned_on_at.get(output, 0))
        history.written = after
        self.written_to(model)
        if actor.ask and not by_status_read and name not in actor.turning_off and device:
            actor.ask.wrote = actor.ask.wrote or name
        turned_on = after.on - before.on
        if excuse := self._in_flight(actor, history, by_status_read):
            if turned_on:
                message = f"{excuse}, {name} turned on {sorted(turned_on)}, and that was not undone"
                history.to_undo = (message, turned_on, BATCHES_TO_UNDO)
            if step and history.dipped_at > step.at:
                step.states.pop(model, None)
            return
        if step and name in step.devices:
            step.states.setdefault(model, [before]).append(after)
        elif brighter := _brighter(after, before):
            self.foul(1, f"{name} {brighter} got brighter, and nobody asked for that device")
        if turned_on:
            self._judge_turning_on(actor, model, name, turned_on)
        if device:
            self._judge_limits(device, actor.setup().trips, before, after)

    def _in_flight(self, actor, history, by_status_read):
        """Why elbench could not have known better, if so."""
        if by_status_read:
            return "rule 5: after a status read"
        if history.halted_at > actor.batch_at:
            return "rule 1: after another process's off"
        dipped_meanwhile = history.dipped_at > actor.step.at if actor.step else history.lost_to
        return "rule 4: after a supply dip" if dipped_meanwhile else ""

    def _judge_turning_on(self, actor, model, name, outputs):
        history, step, what = self.histories[model], actor.step, f"{name} {sorted(outputs)} turned on"
        # A setting that only changes while the chip is off restarts what was on.
        newly_on = outputs - step.states[model][0].on if step and model in step.states else outputs
        if step is None or name not in step.devices:
            self.foul(1, f"{what}, and nobody asked for that device")
        elif actor.ask.at < history.halted_at:
            self.foul(1, f"{what} after a halt, for a request from before it")
        elif self._may_light is not None and not newly_on <= self._may_light.get(name, set()):
            self.foul(1, f"{what}, and the user asked only for {self._may_light}")
        elif id(actor) in history.lost_to and not step.whole and not isinstance(model, Hv856Model):
            self.foul(4, f"{what} by a part of the settings that it had lost")
        elif model in step.cleared_undervoltage and self.histories[model].injected_at < step.at:
            self.foul(5, f"{what} by an edit that restarted it after BSTUV")
        elif any(actor.ask.at < history.dropped_at.get(output, 0) for output in outputs):
            self.foul(5, f"{what} again after the chip turned it off, with no retry")
        history.turned_on_at |= dict.fromkeys(outputs, self.tick())

    def _judge_limits(self, device, trips, before, after):
        """A chip can be found beyond a limit, and then only must not get worse."""
        old = limits_passed(before, device.limits)
        for name, figure in limits_passed(after, device.limits).items():
            if name not in old or figure > old[name]:
                self.foul(2, f"{device.name}.{name} is {abs(figure):g}, past {device.limits[name]}")
        trip_ma = 1e3 * (trips.current_a or float("inf"))
        if after.milliamps > max(trip_ma * 1.0001, before.milliamps):
            self.foul(2, f"{device.name} is set to {after.milliamps:g} mA, above the {trip_ma:g} mA trip")

    def step_done(self, actor, step, models):
        """Judge a step that ended without an error. `models` are the chips that it named."""
        for model, (first, *between, last) in step.states.items():
            history = self.histories[model]
            dropped = {output for output, at in history.dropped_at.items() if at > step.at}
            for state in between:
                if outputs := sorted(_brighter(state, first) & _brighter(state, last) - dropped):
                    name = device_of(actor.setup(), model).name
                    self.foul(3, f"{name} {outputs} was brighter on the way than at both ends")
        for model in models:
            history = self.histories[model]
            if step.whole:
                history.lost_to.clear()
                history.to_undo = None
            if isinstance(model, Max14521eModel) and model in step.states:
                staged = [model.registers[register] for register in range(0x06, 0x0A)]
                if staged != model.applied:
                    self.foul(7, f"verified as {staged}, while the lamps get {model.applied}")

    def cleared_undervoltage(self, actor, model):
        """Judge a write that has cleared BSTUV, which only turning the chip off, or a retry, may do."""
        if actor.step and not actor.step.whole:
            actor.step.cleared_undervoltage.add(model)

    def refused(self, ask):
        if ask.wrote:
            self.foul(6, f"a request was refused as bad input, and had written to {ask.wrote}")

    def reported_off(self, model, name):
        if lit := drive_of(model).levels.keys() | model.lit():
            self.foul(7, f"{name} was reported off, with {sorted(lit)} lit")


def device_of(setup, model):
    """The device that a model stands for, if the setup has one. The tests have one HV856 at most."""
    return next((device for device in setup.devices.values() if device.address == model.address), None)


def _brighter(drive, than):
    return {name for name, level in drive.levels.items() if level > than.levels.get(name, 0) * 1.000001}
