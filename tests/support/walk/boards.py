"""The walk's board, behind each kind of adapter."""

import errno

from elbench.adapters.sim import SimAdapter
from elbench.bench.connection import simulated_board
from support.clocks import ManualClock
from support.ftdi_usb import FtdiChip, plugged_in
from support.shared_bus import SharedNode

_TRANSFER_SECONDS = 100e-6


class WiredBoard:
    """A board that calls a function at a chosen transfer."""

    has_pins = True
    #: Whether a second elbench can open it too.
    shared = False
    #: Whether an exception may come out of the middle of a transfer.
    interruptible = True

    def __init__(self, setup):
        self.clock = ManualClock()
        self.board = simulated_board(setup, self.clock)
        self.unplugged = False
        self._fuse = None

    def at_transfer(self, number, action):
        self._fuse = [number, action] if action else None

    def _count_a_transfer(self):
        if self._fuse:
            self._fuse[0] -= 1
            if self._fuse[0] < 0:
                (_, action), self._fuse = self._fuse, None
                action()


class _CountingAdapter(SimAdapter):
    simulated = False

    def __init__(self, board, count):
        super().__init__(board)
        self._count = count

    def _run_one(self, operation):
        self._count()
        self._check_cable()
        self.clock.sleep(_TRANSFER_SECONDS)
        return super()._run_one(operation)


class OnTheSimulator(WiredBoard):
    """The quickest: no library stands between elbench and the models."""

    url = "ftdi://ftdi:232h/1"

    def __init__(self, setup, stack, patch, folder):
        super().__init__(setup)
        for module in ("elbench.api", "elbench.ui.state.session"):
            patch.setattr(f"{module}.open_adapter", self._open)

    def _open(self, *arguments, **options):
        return _CountingAdapter(self.board, self._count_a_transfer)

    def unplug(self, *, in_a_transfer):
        self.unplugged = self.board.unplugged = True

    def replug(self):
        self.unplugged = self.board.unplugged = False


class OnAnFt232h(WiredBoard):
    interruptible = False

    def __init__(self, setup, stack, patch, folder):
        super().__init__(setup)
        self._usb_chip = FtdiChip(self.board)
        self._usb_chip.engine.tracing = False
        self._usb_chip.engine.targets.before_start = self._count_a_transfer
        self.url = self._usb_chip.url
        stack.enter_context(plugged_in(self._usb_chip))

    def unplug(self, *, in_a_transfer):
        self.unplugged = True
        if in_a_transfer:
            self._usb_chip.cut()
        self._usb_chip.unplug()

    def replug(self):
        self.unplugged = False
        self._usb_chip.replug()


class OnI2cDev(WiredBoard):
    has_pins = False
    shared = True

    def __init__(self, setup, stack, patch, folder):
        super().__init__(setup)
        self.node = SharedNode(folder / "i2c-1", patch, self.board, setup)
        self.node.before_each_transfer = self._before_a_transfer
        self.url = self.node.path

    def _before_a_transfer(self):
        self._count_a_transfer()
        self.clock.sleep(_TRANSFER_SECONDS)

    def unplug(self, *, in_a_transfer):
        self.unplugged = True
        self.node.kernel.failure = errno.ENODEV

    def replug(self):
        self.unplugged = False
        self.node.kernel.failure = None
