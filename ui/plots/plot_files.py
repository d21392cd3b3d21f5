"""The plot's files: recording, opening a recording, and exporting the view."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QObject

from elbench.readings.recording_reader import Recording, read_recording
from elbench.readings.view_export import export_span

from ..dialogs import prompts
from ..dialogs.progress import in_background
from ..state.wording import clock_text
from .live_plot import LivePlot
from .traces import Trace


class PlotFiles(QObject):
    """Adds the actions for notes, recordings and exports to the plot, and carries them out."""

    def __init__(self, plot: LivePlot) -> None:
        super().__init__(plot)
        self._plot = plot
        self._session = plot.session
        menu = plot.menu
        menu.addSeparator()
        menu.addAction("Add a &note…", "Ctrl+M", self._add_note)
        menu.addAction("&Open a recording…", self._choose_recording)
        self._overlay_actions = [
            menu.addAction(
                "Start the recording at the view's &left edge",
                lambda: self._move_recording(plot.canvas.span[0]),
            ),
            menu.addAction("Start the recording &now, and run", self._run_beside),
            menu.addAction("Re&move the recording", lambda: plot.choice.show_recordings({})),
        ]
        menu.addSeparator()
        menu.addAction("Export the view as &PNG…", self._export_picture)
        menu.addAction("Export the view as CS&V…", self._export_samples)
        menu.aboutToShow.connect(self._enable_overlay_actions)
        plot.record.clicked.connect(self._toggle_recording)
        plot.traces.recording_changed.connect(
            lambda: plot.record.setText("Stop" if plot.traces.recorder else "Record…")
        )

    def open_recording(self, path: Path) -> None:
        """Read a recording in the background, then pause the plot and show all of the recording."""

        def opened(recording: Recording) -> None:
            plot = self._plot
            traces = {
                f"{path.name}: {name}": Trace(name, history, recording.events, live=False)
                for name, history in recording.devices.items()
            }
            plot.choice.show_recordings(traces)
            history = next(iter(recording.devices.values()))
            start = plot.canvas.span[0] if self._session.live else 0.0
            self._move_recording(start)
            plot.pause.setChecked(True)
            plot.canvas.show_span(start, start + max(history.last_time - history.first_time, 1.0))
            self._session.notice.emit(". ".join([f"{path.name}: {len(history)} samples", *recording.notes]))

        in_background(
            self._plot,
            f"Reading {path.name}",
            lambda progress: read_recording(path, progress),
            self._session,
            opened,
        )

    def _enable_overlay_actions(self) -> None:
        for action in self._overlay_actions:
            action.setEnabled(bool(self._plot.choice.recordings))

    def _move_recording(self, start: float) -> None:
        """Shift the open recording, so that its first sample is at `start` on the time axis."""
        traces = self._plot.choice.recordings.values()
        first = min(trace.history.first_time for trace in traces)
        for trace in traces:
            trace.shift = start - first

    def _add_note(self) -> None:
        live = self._session.live
        if live is None:
            self._session.problem.emit("A note marks a moment of the readings: connect first")
        elif text := prompts.edit_line(self._plot, f"Note at {clock_text(live.time_s, 1)}"):
            self._plot.traces.add_note(live.time_s, text)

    def _run_beside(self) -> None:
        """Start the open recording at the present, and let the live trace run beside it."""
        self._move_recording(self._session.live.time_s if self._session.live else 0.0)
        self._plot.choice.follow(next(iter(self._plot.traces.devices), None))
        self._plot.pause.setChecked(False)

    def _choose_recording(self) -> None:
        if path := prompts.file_to_open(self._plot, "Open a recording", prompts.CSV_FILES):
            self.open_recording(path)

    def _toggle_recording(self) -> None:
        traces = self._plot.traces
        if traces.recorder:
            self._session.notice.emit(f"Recorded to {traces.recorder.name}")
            traces.stop_recording()
        elif path := prompts.file_to_write(self._plot, "Record to", prompts.CSV_FILES, "recording.csv"):
            with self._session.reporting():
                traces.record(path)
                self._session.notice.emit(f"Recording to {path}")

    def _export_picture(self) -> None:
        """Save the plot as it looks now, without the row of tools below it, as a PNG file."""
        tools_height = self._plot.height() - self._plot.face.geometry().bottom()
        picture = self._plot.grab(self._plot.rect().adjusted(0, 0, 0, -tools_height))
        buffer = QBuffer()
        if path := prompts.file_to_write(self._plot, "Export the view", "PNG pictures (*.png)", "plot.png"):
            picture.save(buffer, "PNG")
            with self._session.reporting():
                self._session.write_file(path, partial(bytes, buffer.data().data()))

    def _export_samples(self) -> None:
        """Save the first trace's samples that are in view as a CSV file."""

        def written(outcome: tuple[int, str]) -> None:
            count, backup_note = outcome
            self._session.notice.emit(f"Wrote {count} samples to {path}. {backup_note}")

        trace = self._plot.scene.trace
        start, end = self._plot.canvas.span
        history = trace.history
        shift = trace.shift
        name = trace.device
        if path := prompts.file_to_write(self._plot, "Export the view", prompts.CSV_FILES, "view.csv"):
            in_background(
                self._plot,
                f"Writing {path.name}",
                lambda progress: export_span(path, name, history, start - shift, end - shift, progress),
                self._session,
                written,
            )
