"""Lists what answers on the bus, and adds it to the bench."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from elbench.bench.scan import NOTHING_ANSWERS, Found
from elbench.chips import CHIPS
from elbench.devices.driver.chip import Device
from elbench.devices.setup import Setup

from ..state.session import Session
from ..widgets.forms import Listing, line
from ..widgets.labels import note
from ..widgets.layouts import button
from .base import Dialog


def with_found(setup: Setup, found: list[Found]) -> Setup:
    """Return `setup` with a new device, at its starting settings, for each chip that was found."""
    for each in found:
        chip = CHIPS[each.chip or ""]
        codes = {**chip.table.power_on, **chip.starting}
        setup = setup.with_device(Device(setup.free_name(chip), chip, each.address, codes))
    return setup


class ScanDialog(Dialog):
    """Lists a scan's results, with a tick box for each chip that is not on the bench yet."""

    def __init__(self, session: Session, found: list[Found], parent: QWidget) -> None:
        super().__init__(parent, "Bus scan")
        self._session = session
        self.listing = Listing("Chips found", "Address", "Chip", "Note")
        owners = {device.address: name for name, device in session.document.setup.devices.items()}
        #: Each row that has a tick box, with the chip that it would add.
        self._offers = []
        for each in found:
            owner = owners.get(each.address)
            chip_note = f"on the bench as {owner}" if owner else each.note
            item = line([f"0x{each.address:02X}", each.name, chip_note])
            if each.chip and not owner:
                item.setCheckState(0, Qt.CheckState.Checked if each.certain else Qt.CheckState.Unchecked)
                self._offers.append((item, each))
            self.listing.addTopLevelItem(item)
        self.listing.fit()
        self.add = button("Add the ticked chips", self._add)
        self.add.setEnabled(bool(self._offers))
        without_i2c = ", ".join(name for name, chip in CHIPS.items() if not chip.readable)
        remark = f"{without_i2c} has no I2C, so no scan finds it. Add it with Bench > Add a device."
        self.lay_out(self.listing, note(remark if found else f"{NOTHING_ANSWERS}."), buttons=[self.add])
        self.resize(600, 280)

    def _add(self) -> None:
        ticked = [each for item, each in self._offers if item.checkState(0) == Qt.CheckState.Checked]
        setup = with_found(self._session.document.setup, ticked)
        with self.showing_errors():
            self._session.document.change(setup)
            self.accept()
