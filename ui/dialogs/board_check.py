"""Runs a chip's board check, and lists the verdicts."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from elbench.bench.runs.board_check import BoardCheckRequest, findings_of
from elbench.chips import BOARD_CHECKS
from elbench.devices.sweep_plan import Sweep
from elbench.devices.verdicts import FINDING_HEADER, require_ammeter, summary
from elbench.meters.choice import MeterChoice

from ..state.session import Session
from ..state.wording import as_meant
from ..widgets.forms import Listing, combo, entry
from ..widgets.labels import Text, note
from ..widgets.layouts import row
from .sweep_run import SweepRunner, chosen_meter


class BoardCheckDialog(SweepRunner):
    """Sweeps a chip's current to check its board, and lists the findings."""

    def __init__(self, session: Session, finished: list[Sweep], parent: QWidget) -> None:
        super().__init__(session, finished, parent, "Board check")
        checks = {
            name: BOARD_CHECKS[device.chip]
            for name, device in session.document.setup.devices.items()
            if device.chip in BOARD_CHECKS
        }
        self.device = combo("device", checks)
        self.highest = entry("up to", "", "the present current")
        ammeter_strings = {f"Ammeter in OUT{string}": string for string in (1, 2, 3, 4)}
        self.ammeter = combo("ammeter", {"No ammeter": None} | ammeter_strings)
        self.listing = Listing("Findings", *FINDING_HEADER)
        self.verdicts = Text(bold=True)
        method = next((check.method for check in checks.values()), "No chip on this bench has a board check.")
        self.start.setEnabled(bool(checks))
        options = row(self.device, "from its lowest current up to", self.highest, self.ammeter)
        self.lay_out(options, self.controls, self.verdicts, self.listing, self.outcome, note(method))
        self.resize(860, 520)

    def request(self) -> tuple[BoardCheckRequest, MeterChoice | None]:
        device = self.device_on_chip(self.device.currentText())
        string = self.ammeter.currentData()
        highest = as_meant(device, "iset", self.highest.text()) or None
        request = BoardCheckRequest(device.name, highest, string)
        meter = self._ammeter() if string else None
        return request, meter

    def _ammeter(self) -> MeterChoice:
        """Return the meter, as an ammeter. Raises InputError if there is none, or it reads no current."""
        meter = chosen_meter(self.session)
        if meter.simulated:
            meter = replace(meter, unit="mA")
        require_ammeter(meter.reading_unit)
        return meter

    def show_points(self, sweep: Sweep) -> None:
        """List the findings so far, with their summary."""
        findings = findings_of(sweep)
        self.listing.fill(finding.cells for finding in findings)
        self.verdicts.setText("\n".join(summary(findings)))
