"""Tells the referee what the chips see, what the user asks for, and what elbench reports."""

import threading
from contextlib import ExitStack, contextmanager, suppress
from functools import wraps
from unittest import mock

from elbench.adapters.sim import Model, SimBoard
from elbench.bench.bench import Bench
from elbench.bench.device_state import OffOutcome
from elbench.bench.fault_log import FaultLog
from elbench.bench.link import Link
from elbench.bench.runner import Runner
from elbench.bench.runs.calibration import Calibration
from elbench.bench.runs.player import Player
from elbench.bench.runs.supervisor import Supervisor
from elbench.chips.hv856.model import Hv856Model
from elbench.chips.max8831.model import Max8831Model
from elbench.chips.max25014.model import Max25014Model
from elbench.cli.shared.command import BenchCommand
from elbench.devices.driver.register_model import RegisterModel
from elbench.errors import BenchError, InputError
from elbench.ui.connection.jobs import JobQueue
from elbench.ui.connection.worker import Worker
from support.referee.drives import drive_of, settings_of
from support.referee.rules import Actor, Ask, Referee, Step, device_of
from support.referee.soaks import SoakWitness

#: Bench's methods that write settings: the devices that a call names, and whether it gives all settings.
_STEPS = {
    "program": (lambda bench, names: names or bench.setup.devices, True),
    "recall": (lambda bench, name: getattr(bench.setup.snapshots.get(name), "settings", ()), True),
    "recover": (lambda bench, record: [record.device], True),
    "send": (lambda bench, device: [device.name], True),
    "set_together": (lambda bench, settings: settings, False),
    "change": (lambda bench, codes: codes, False),
}


class Hooks(Referee):
    """A referee that is wired into the models and into elbench's entry points."""

    def __init__(self):
        super().__init__()
        self._patches = ExitStack()
        self._actors = {}
        #: The models of the board that each actor has reached.
        self._boards = {}
        self._local = threading.local()
        self._soaks = {}
        self._command = None
        self._firmware = None
        self._off_pressed_at = {}

    def __enter__(self):
        self._watch_models()
        self._watch_the_bus()
        self._watch_requests()
        self._watch_halts()
        self._watch_the_window()
        return self

    def __exit__(self, *exception):
        self._patches.close()

    def forget(self):
        super().forget()
        self._actors.clear()
        self._boards.clear()

    @contextmanager
    def command(self):
        """Around `main`. Exit status 2 says that nothing was written."""
        outer, self._command = self._command, Ask(self.tick())
        try:
            yield
        except SystemExit as end:
            if end.code == 2:
                self.refused(self._command)
            raise
        finally:
            self._command = outer

    @contextmanager
    def firmware(self, setup):
        """Around an exported program or a bare plan. It may light every device, within the limits."""
        actor = Actor(lambda: setup, Ask(self.tick()), batch_at=self.tick())
        actor.step = Step(self.tick(), set(setup.devices), whole=True)
        self._firmware = actor
        with self._on_the_wire(actor):
            yield
        self._firmware = None

    def _around(self, owner, name):
        """Decorates a function that takes the place of the method, and is given the real one first."""

        def install(replacement):
            real = getattr(owner, name)
            patched = wraps(real)(lambda *args, **kwargs: replacement(real, *args, **kwargs))
            self._patches.enter_context(mock.patch.object(owner, name, patched))

        return install

    @property
    def _writer(self):
        return getattr(self._local, "actor", None)

    @contextmanager
    def _on_the_wire(self, actor):
        outer, self._local.actor = self._writer, actor
        try:
            yield
        finally:
            self._local.actor = outer

    def _models(self, bench, names=None):
        board = self._boards.get(id(self._actors[bench]))
        models = [part.model for part in board.parts.values()] if board else []
        if names is None:
            return models
        return [m for m in models if (device := device_of(bench.setup, m)) and device.name in names]

    def _watch_models(self):
        def judged(real, model, *arguments):
            if (actor := self._writer) is None:
                return real(model, *arguments)
            before, settings = drive_of(model), (settings_of(model), list(getattr(model, "applied", ())))
            undervoltage = isinstance(model, Max25014Model) and model.registers[0x1F] & 0x10
            result = real(model, *arguments)
            if settings != (settings_of(model), list(getattr(model, "applied", ()))):
                self.changed(actor, model, before, by_status_read=not arguments)
                if undervoltage and not model.registers[0x1F] & 0x10:
                    self.cleared_undervoltage(actor, model)
            elif arguments:
                self.written_to(model)
            return result

        @self._around(RegisterModel, "write")
        def write(real, model, byte):
            only_points = model._pointer_next and byte != 0x0A  # 0A is MAX14521E's update command
            return real(model, byte) if only_points else judged(real, model, byte)

        @self._around(Max8831Model, "read")
        def read(real, model):
            return judged(real, model) if model._pointer == 0x2D else real(model)

        @self._around(Hv856Model, "drive_pin")
        def drive_pin(real, model, role, level):
            # None is a cable that is pulled mid-frame, which no software can help.
            return real(model, role, level) if level is None else judged(real, model, role, level)

        def supply_dip(real, model):
            settings = settings_of(model) if model in self.histories else None
            real(model)
            if settings:
                self.dipped(model, settings)

        self._around(RegisterModel, "supply_dip")(supply_dip)
        self._around(Hv856Model, "supply_dip")(supply_dip)

        @self._around(Model, "inject")
        def inject(real, model, *arguments):
            self.injected(model)
            real(model, *arguments)

    def _watch_the_bus(self):
        @self._around(Bench, "__init__")
        def connect(real, bench, *arguments, **options):
            self._actors[bench] = Actor(lambda: bench.setup)
            real(bench, *arguments, **options)

        @self._around(Runner, "_run_batch")
        def run_batch(real, runner, *arguments):
            actor = next((each for bench, each in list(self._actors.items()) if bench.runner is runner), None)
            if actor is None or self._firmware:
                return real(runner, *arguments)
            actor.batch_at = self.tick()
            with self._on_the_wire(actor):
                replies = real(runner, *arguments)
            if soak := self._soaks.get(id(actor)):
                soak.batch_ran()
            self.batch_ended(actor, failed=any(reply.error for reply in replies))
            return replies

        @self._around(SimBoard, "select")
        def select(real, board, *arguments, **options):
            model = real(board, *arguments, **options)
            if actor := self._writer:
                self._boards[id(actor)] = board
                if model:
                    self.histories[model].known_to.add(id(actor))
                if soak := self._soaks.get(id(actor)):
                    soak.answered(model)
            return model

        @self._around(SimBoard, "drive")
        def drive(real, board, *arguments):
            if actor := self._writer:
                self._boards[id(actor)] = board
            real(board, *arguments)

    @contextmanager
    def _asking(self, bench, ask=None):
        """The outermost request is the user's."""
        actor = self._actors[bench]
        if actor.ask:
            yield
            return
        actor.ask = ask or Ask(self.tick())
        try:
            yield
        except InputError:
            if actor.ask is not self._command:  # a command is judged by its exit status
                self.refused(actor.ask)
            raise
        finally:
            actor.ask = None

    @contextmanager
    def _stepping(self, bench, names, whole):
        actor = self._actors[bench]
        if actor.step:
            yield
            return
        step = actor.step = Step(self.tick(), set(names), whole)
        try:
            yield
        except BenchError as error:
            self.step_done(actor, Step(step.at, set(), whole), self._served(bench, step, error))
            if step.states:
                self.halt(self._models(bench))
            raise
        else:
            self.step_done(actor, step, self._models(bench, step.devices))
        finally:
            actor.step = None

    def _served(self, bench, step, error):
        """The chips that a failed step has written all the same."""
        return [m for m in self._models(bench, step.devices - error.failures.keys()) if m in step.states]

    def _watch_requests(self):
        for method, (names_of, whole) in _STEPS.items():

            @self._around(Bench, method)
            def step(real, bench, *arguments, names_of=names_of, whole=whole, **options):
                with self._asking(bench), self._stepping(bench, names_of(bench, *arguments), whole):
                    return real(bench, *arguments, **options)

        @self._around(Supervisor, "restoring")
        @contextmanager
        def restoring(real, supervisor, *arguments):
            with self._asking(supervisor.bench), real(supervisor, *arguments):
                yield

        @self._around(Calibration, "run")
        def calibrate(real, calibration, *arguments, **options):
            with self._asking(calibration._bench):
                return real(calibration, *arguments, **options)

        @self._around(Player, "run")
        def play(real, player, *arguments, **options):
            bench, key = player._bench, id(self._actors[player._bench])
            soak = self._soaks[key] = SoakWitness(self._models(bench), bench.adapter.clock)
            try:
                with self._asking(bench):
                    played = real(player, *arguments, **options)
            finally:
                del self._soaks[key]
            spans = player.timeline.cycles[-1].spans
            changing = any(span.state != spans[0].state for span in spans if span.seconds)
            for falsehood in soak.falsehoods(played, player.timeline.seconds, changes_in_each_cycle=changing):
                self.foul(7, falsehood)
            return played

        @self._around(BenchCommand, "connected")
        @contextmanager
        def connected(real, command, **options):
            with real(command, **options) as bench, self._asking(bench, self._command):
                yield bench

    def _watch_halts(self):
        @self._around(Link, "off")
        def off(real, link):
            actor, name = None, link.device.name
            with suppress(StopIteration):
                bench = next(
                    b for b in list(self._actors) if b.adapter.clock is link._clock and _has(b, link)
                )
                actor = self._actors[bench]
            if actor is None:
                return (yield from real(link))
            # An off that is only sent again is as old as the one that failed.
            at = None if link.off_owed else self._off_pressed_at.get(id(actor)) or self.tick()
            actor.turning_off.add(name)
            try:
                if at:
                    self.halt(self._all_models_of(link), at)
                outcome = yield from real(link)
            finally:
                actor.turning_off.discard(name)
            for model in self._models(bench, [name]):
                if outcome is OffOutcome.CONFIRMED or model.address is None:
                    self.reported_off(model, name)
            return outcome

        @self._around(Bench, "survey")
        def survey(real, bench):
            real(bench)
            if ask := self._actors[bench].ask:
                ask.has_looked = True

        @self._around(Bench, "reconnect")
        def reconnect(real, bench, *arguments):
            self.halt(self._models(bench))
            real(bench, *arguments)

        @self._around(FaultLog, "add")
        def add(real, log, time_s, device, fault, registers, *, active):
            for bench, actor in list(self._actors.items()):
                if bench.fault_log is log and active and not fault.notice:
                    histories = [self.histories[model] for model in self._models(bench, [device])]
                    arose_at = max((max(each.injected_at, each.dipped_at) for each in histories), default=0)
                    ask = actor.ask
                    is_new = ask and (ask.has_looked or ask.wrote) and arose_at > ask.at and not actor.step
                    if fault.name == "TRIP" or is_new:
                        self.halt(self._models(bench))
            return real(log, time_s, device, fault, registers, active=active)

    def _all_models_of(self, link):
        """Found by the clock, because an off may be its bench's first traffic."""
        known = list(self.histories)
        return [m for m in known if m.address == link.device.address and m.clock is link._clock]

    def _watch_the_window(self):
        @self._around(JobQueue, "put")
        def put(real, queue, job):
            job.clicked_at = self.tick()
            real(queue, job)

        @self._around(JobQueue, "clear")
        def clear(real, queue, first=None, *arguments, **options):
            if first:
                first.off_pressed_at = self.tick()
            return real(queue, first, *arguments, **options)

        @self._around(Worker, "_do")
        def do(real, worker, job):
            if (bench := worker._bench) is None:
                return real(worker, job)
            key, work = id(self._actors[bench]), job.work

            def as_asked():
                with self._asking(bench, Ask(getattr(job, "clicked_at", 0))):
                    return work()

            job.work, self._off_pressed_at[key] = as_asked, getattr(job, "off_pressed_at", None)
            try:
                return real(worker, job)
            finally:
                self._off_pressed_at[key] = None


def _has(bench, link):
    return any(link is each for each in bench._links.values())
