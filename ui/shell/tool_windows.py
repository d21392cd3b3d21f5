"""Opens the tool windows. Each is imported when it is first wanted, which keeps the start quick."""

from functools import partial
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
    """Opens each tool's dialog, and keeps the results of sweeps and board checks for the report."""

    def __init__(self, editor: Editor, files: FileActions, plot: LivePlot, window: QWidget) -> None:
        self._session = editor.session
        self._files = files
        self._plot = plot
        self._window = window
        self._editor = editor
        self.snapshots = Snapshots(editor)
        self._sweeps: list[Sweep] = []
        self._board_checks: list[Sweep] = []
        self._session.document.opened.connect(self._forget_results)

    def _forget_results(self) -> None:
        self._sweeps.clear()
        self._board_checks.clear()

    def export(self) -> None:
        from ..dialogs.export import ExportDialog

        ExportDialog(self._session, self._window).show()

    def import_capture(self, path: Path | None = None) -> None:
        """Open the import dialog on `path`, or on a file that the user chooses."""
        from ..dialogs.importing import ImportDialog

        if path is None:
            path = prompts.file_to_open(self._window, "Import a dump, script or capture", "All files (*)")
        if path:
            open_imported = partial(self._files.open_setup, unsaved=True)
            ImportDialog(self._session, path, open_imported, self._window).show()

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
        """Open the dialog that checks the connection to the adapter at `url`."""
        from ..dialogs.doctor import DoctorDialog

        DoctorDialog(self._session, None if url in ("", SIMULATOR) else url, self._window).show()

    def wiring(self) -> None:
        from ..dialogs.wiring import WiringDialog

        WiringDialog(self._session, self._window).show()

    def about(self) -> None:
        from ..dialogs.about import About

        About(self._window).show()

    def report(self) -> None:
        """Ask for a file, and write the HTML report of the bench and its readings to it."""
        from elbench.readings.sweep_files import table_of
        from elbench.reporting.page import Report, render_report

        path = prompts.file_to_write(self._window, "Write a report", "Web pages (*.html)", "report.html")
        if not path:
            return
        session = self._session
        traces = self._plot.traces
        live = self._session.live
        page = Report(
            session.shown_setup,
            f"the chips on {live.adapter}" if live else "the bench file",
            simulated=session.simulated,
            traces={name: traces.histories[name] for name in traces.devices},
            sweeps=[table_of(sweep) for sweep in self._sweeps],
            board_checks=self._board_checks,
            faults=list(session.records.values()) if live or session.records else None,
            blind_spots=session.blind_spots(),
        )
        with session.reporting():
            session.write_file(path, lambda: render_report(page))
