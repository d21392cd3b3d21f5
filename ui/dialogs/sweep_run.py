"""What the sweep and the board check share."""

from threading import Event

from PySide6.QtWidgets import QWidget

from elbench.bench.bench import Bench
from elbench.bench.runs.sweep import Ask, run_sweep
from elbench.devices.sweep_plan import Sweep
from elbench.errors import InputError
from elbench.meters.choice import MeterChoice

from ..state.preferences import meter_for
from ..state.session import Session
from .long_job import LongJob, Work


def chosen_meter(session: Session) -> MeterChoice:
    if (choice := meter_for(session.simulated)) is None:
        raise InputError("No meter is set up. Choose Tune > Meter")
    return choice


class SweepRunner(LongJob):
    def __init__(self, session: Session, finished: list[Sweep], parent: QWidget, title: str) -> None:
        """Each sweep that visited a step is added to `finished`, for the report."""
        super().__init__(session, parent, title)
        self._finished = finished
        self.sweep: Sweep | None = None
        self._drawn = self._frames = 0

    def plan(self) -> tuple[Sweep, Ask | None, MeterChoice | None]:
        raise NotImplementedError

    def show_points(self, sweep: Sweep) -> None:
        raise NotImplementedError

    def prepare(self) -> Work:
        (sweep, ask, choice), worker, finished = self.plan(), self.session.worker, self._finished
        self.sweep, self._drawn = sweep, -1
        self.progress.setRange(0, len(sweep.codes))

        def work(bench: Bench, abort: Event) -> None:
            try:
                run_sweep(
                    bench,
                    sweep,
                    lambda _: worker.publish(),
                    abort,
                    ask,
                    worker.meter(choice) if choice else None,
                )
            finally:
                finished.extend([sweep] if sweep.points else [])

        return work

    def each_frame(self) -> None:
        assert self.sweep is not None
        count, self._frames = len(self.sweep.points), self._frames + 1
        self.progress.setValue(count)
        # A long sweep is redrawn less and less often.
        if not self.running or (count != self._drawn and self._frames % (1 + count // 20) == 0):
            self._drawn = count
            self.show_points(self.sweep)

    def ended(self, outcome: object) -> None:
        stopped = (self.sweep and self.sweep.stopped) or outcome
        self.outcome.setText(f"Stopped: {stopped}." if stopped else "Done. The setting is restored.")
