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
    def __init__(self, session: Session, finished: list[Sweep], parent: QWidget) -> None:
        super().__init__(session, finished, parent, "Board check")
        checks = {
            n: BOARD_CHECKS[d.chip]
            for n, d in session.document.setup.devices.items()
            if d.chip in BOARD_CHECKS
        }
        self.device, self.highest = combo("device", checks), entry("up to", "", "the present current")
        self.ammeter = combo(
            "ammeter", {"No ammeter": None} | {f"Ammeter in OUT{n}": n for n in (1, 2, 3, 4)}
        )
        self.listing, self.verdicts = Listing("Findings", *FINDING_HEADER), Text(bold=True)
        method = next((check.method for check in checks.values()), "No chip on this bench has a board check.")
        self.start.setEnabled(bool(checks))
        options = row(self.device, "from its lowest current up to", self.highest, self.ammeter)
        self.lay_out(options, self.controls, self.verdicts, self.listing, self.outcome, note(method))
        self.resize(860, 520)

    def request(self) -> tuple[BoardCheckRequest, MeterChoice | None]:
        device = self.device_on_chip(self.device.currentText())
        string = self.ammeter.currentData()
        highest = as_meant(device, "iset", self.highest.text()) or None
        return BoardCheckRequest(device.name, highest, string), self._ammeter() if string else None

    def _ammeter(self) -> MeterChoice:
        meter = chosen_meter(self.session)
        if meter.simulated:
            meter = replace(meter, unit="mA")
        require_ammeter(meter.reading_unit)
        return meter

    def show_points(self, sweep: Sweep) -> None:
        findings = findings_of(sweep)
        self.listing.fill(finding.cells for finding in findings)
        self.verdicts.setText("\n".join(summary(findings)))
