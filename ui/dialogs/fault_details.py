"""The dialog for one fault in the fault list."""

from PySide6.QtWidgets import QTabWidget, QWidget

from elbench.devices.driver.chip import Chip
from elbench.devices.fault_record import FaultRecord
from elbench.readings.recording import row

from ..state.wording import clock_text
from ..widgets.forms import Listing
from ..widgets.labels import Text
from .base import Dialog


class FaultDetails(Dialog):
    """Shows a fault's cause and remedy, the registers at that moment, and the readings before it."""

    def __init__(self, record: FaultRecord, chip: Chip | None, parent: QWidget) -> None:
        fault = record.fault
        super().__init__(parent, f"{record.device}: {fault.label} at {clock_text(record.time_s, 1)}")
        names = {address: register.name for address, register in chip.table.registers.items()} if chip else {}
        self.registers = Listing("Registers", "Address", "Register", "Hex", "Bits")
        self.registers.fill(
            (f"{address:02X}", names.get(address, ""), f"{value:02X}", f"{value:08b}")
            for address, value in sorted(record.registers.items())
        )
        self.readings = Listing(
            "Readings",
            "Time",
            "Device",
            *(f"OUT{n} (mA)" for n in (1, 2, 3, 4)),
            "BSTMON (V)",
            "Boost (V)",
            "Flags",
        )
        # A recording's row begins with the time in seconds. The window's clock takes its place.
        self.readings.fill([clock_text(each.time_s, 3), *row(each)[1:]] for each in reversed(record.readings))
        tabs = QTabWidget()
        tabs.addTab(self.registers, "Registers")
        tabs.addTab(self.readings, f"Readings before it ({len(record.readings)})")
        advice = Text(f"Likely cause: {fault.cause}.\nRemedy: {fault.remedy}.", wrap=True)
        self.lay_out(Text(f"{fault.meaning}.", bold=True, wrap=True), advice, tabs)
        self.resize(760, 480)
