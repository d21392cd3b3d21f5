"""What the sweep and the board check share."""

from PySide6.QtWidgets import QWidget

from elbench.bench.runs.request import RunRequest
from elbench.bench.runs.sweep import SweepRun
from elbench.devices.sweep_plan import Sweep
from elbench.errors import InputError
from elbench.meters.choice import MeterChoice

from ..state.active_run import ActiveRun
from ..state.preferences import meter_for
from ..state.session import Session
from .run_dialog import RunDialog


def chosen_meter(session: Session) -> MeterChoice:
    """Return the meter that the user has set up. Raises InputError if there is none."""
    if (choice := meter_for(session.simulated)) is None:
        raise InputError("No meter is set up. Choose Tune > Meter")
    return choice


class SweepRunner(RunDialog):
    """A dialog whose run is a sweep."""

    def __init__(self, session: Session, finished: list[Sweep], parent: QWidget, title: str) -> None:
        """Make the dialog. Each sweep that visits a step is added to `finished`, for the report."""
        super().__init__(session, parent, title)
        self._finished = finished
        self.sweep: Sweep | None = None
        self._points_drawn = 0
        self._frames = 0

    def request(self) -> tuple[RunRequest[SweepRun], MeterChoice | None]:
        """Return what the form asks for, and with which meter. Raises InputError."""
        raise NotImplementedError

    def show_points(self, sweep: Sweep) -> None:
        """Show the points that the sweep has so far."""
        raise NotImplementedError

    def start_run(self) -> ActiveRun[SweepRun]:
        active = self.session.start_run("A sweep", *self.request())
        finished = self._finished

        def keep_for_the_report() -> None:
            if active.run and active.run.sweep.points:
                finished.append(active.run.sweep)

        active.on_over = keep_for_the_report
        self.sweep = None
        self._points_drawn = -1
        return active

    def show_progress(self, run: SweepRun) -> None:
        self.sweep = run.sweep
        count = len(run.sweep.points)
        self.progress.setRange(0, len(run.sweep.codes))
        self.progress.setValue(count)
        self._frames += 1
        frames_apart = 1 + count // 20  # a long sweep is redrawn less and less often
        if not self.running or (count != self._points_drawn and self._frames % frames_apart == 0):
            self._points_drawn = count
            self.show_points(run.sweep)

    def show_outcome(self, outcome: object) -> None:
        if self.sweep and self.sweep.stopped:
            self.outcome.setText(f"Stopped: {self.sweep.stopped}.")
        elif isinstance(outcome, Exception):
            self.outcome.setText(f"Stopped: {outcome}.")
        else:
            self.outcome.setText("Done. The setting is restored.")
