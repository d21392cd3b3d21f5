"""Opens the tool windows. Each is imported when it is first wanted, which keeps the start quick."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from elbench.adapters.urls import SIMULATOR
from elbench.devices.sweep_plan import Sweep

from ..dialogs import prompts
from ..plots.live_plot import LivePlot
from ..state.editing import Editor
from ..state.snapshots import Snapshots
from .file_actions import FileActions


class Tools:
    def __init__(self, editor: Editor, files: FileActions, plot: LivePlot, window: QWidget) -> None:
        self._session, self._files, self._plot, self._window = editor.session, files, plot, window
        self._editor = editor
        self.snapshots = Snapshots(editor)
        self._sweeps: list[Sweep] = []
        self._board_checks: list[Sweep] = []
        self._session.document.opened.connect(self._forget)

    def _forget(self) -> None:
        self._sweeps.clear()
        self._board_checks.clear()

    def export(self) -> None:
        from ..dialogs.export import ExportDialog

        ExportDialog(self._session, self._window).show()

    def import_capture(self, path: Path | None = None) -> None:
        from ..dialogs.importing import ImportDialog

        if path := path or prompts.file_to_open(
            self._window, "Import a dump, script or capture", "All files (*)"
        ):
            ImportDialog(
                self._session, path, lambda s: self._files.open_setup(s, unsaved=True), self._window
            ).show()

    def compare(self) -> None:
        from ..dialogs.compare import CompareDialog

        CompareDialog(self._session, self._window).show()

    def show_snapshots(self) -> None:
        from ..dialogs.snapshots import SnapshotDialog

        SnapshotDialog(self._session, self.snapshots, self._window).show()

    def sweep(self, device: str | None) -> None:
        from ..dialogs.sweep import SweepDialog

        SweepDialog(self._session, self._sweeps, device, self._window).show()

    def curves(self, device: str | None) -> None:
        from ..dialogs.curve import CurveDialog

        CurveDialog(self._editor, device, self._window).show()

    def sequences(self, device: str | None) -> None:
        from ..dialogs.sequence import SequenceDialog

        SequenceDialog(self._session, device, self._window).show()

    def meter(self) -> None:
        from ..dialogs.meter import MeterDialog

        MeterDialog(self._session, self._window).show()

    def board_check(self) -> None:
        from ..dialogs.board_check import BoardCheckDialog

        BoardCheckDialog(self._session, self._board_checks, self._window).show()

    def design(self, device: str | None) -> None:
        from ..dialogs.design import DesignDialog

        DesignDialog(self._session, device, self._window).show()

    def doctor(self, url: str) -> None:
        from ..dialogs.doctor import DoctorDialog

        DoctorDialog(self._session, None if url in ("", SIMULATOR) else url, self._window).show()

    def wiring(self) -> None:
        from ..dialogs.wiring import WiringDialog

        WiringDialog(self._session, self._window).show()

    def about(self) -> None:
        from ..dialogs.about import About

        About(self._window).show()

    def report(self) -> None:
        from elbench.readings.sweep_files import table_of
        from elbench.reporting.page import Report, render_report

        if not (
            path := prompts.file_to_write(self._window, "Write a report", "Web pages (*.html)", "report.html")
        ):
            return
        session, traces, live = self._session, self._plot.traces, self._session.live
        states = {name: state for name in session.document.setup.devices if (state := session.state(name))}
        page = Report(
            session.shown_setup,
            f"the chips on {live.adapter}" if live else "the bench file",
            simulated=session.simulated,
            traces={name: traces.histories[name] for name in traces.devices},
            sweeps=[table_of(sweep) for sweep in self._sweeps],
            board_checks=self._board_checks,
            faults=list(session.records.values()) if live or session.records else None,
            blind_spots=[(name, spot) for name, state in states.items() for spot in state.unseen],
        )
        with session.reporting():
            session.write_file(path, lambda: render_report(page))
