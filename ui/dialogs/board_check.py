"""Runs a chip's board check, and lists the verdicts."""

from PySide6.QtWidgets import QWidget

from elbench.chips.sweeping import Sweep
from elbench.chips.verdicts import FINDING_HEADER, summary
from elbench.errors import InputError

from ..session import Session
from ..widgets.parts import Text, note, row
from .base import Listing, combo, entry
from .sweep_run import SweepRunner


class BoardCheckDialog(SweepRunner):
    def __init__(self, session: Session, finished: list[Sweep], parent: QWidget) -> None:
        super().__init__(session, finished, parent, "Board check")
        checks = {
            n: d.chip.board_check for n, d in session.document.setup.devices.items() if d.chip.board_check
        }
        self.device, self.highest = combo("device", checks), entry("up to", "", "the present current")
        self.listing, self.verdicts = Listing("Findings", *FINDING_HEADER), Text(bold=True)
        method = next((check.method for check in checks.values()), "No chip on this bench has a board check.")
        self.start.setEnabled(bool(checks))
        options = row(self.device, "from its lowest current up to", self.highest)
        self.lay_out(options, self.controls, self.verdicts, self.listing, self.outcome, note(method))
        self.resize(780, 520)

    def plan(self) -> tuple[Sweep, None]:
        device = self.device_on_chip(self.device.currentText())
        if device.chip.board_check is None:
            raise InputError(f"{device.name} has no board check")
        return device.chip.board_check.plan(device, self.highest.text().strip() or None), None

    def show_points(self, sweep: Sweep) -> None:
        findings = sweep.device.chip.board_check.judge(sweep) if sweep.device.chip.board_check else []
        self.listing.fill(finding.cells for finding in findings)
        self.verdicts.setText("\n".join(summary(findings)))
